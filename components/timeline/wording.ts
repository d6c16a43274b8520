import { formatDuration } from "@/components/ui/numbers";
import { isLowerBound, type Adoption, type Inference, type ParentEvidence, type Span } from "@/lib/requests/timeline";
import { selfTime, type SpanTree } from "@/lib/timelines/span-tree";
import type { UsualDuration } from "@/lib/timelines/surroundings";

const EVIDENCE_TEXTS: Record<ParentEvidence, string> = {
  "span-id": "Its parent span id names the caller.",
  call: "It matches the caller's own record of the call.",
  path: "It has the path of the proxy's request.",
  sequence: "No call was logged. Its sequence number follows the caller's.",
  topology: "No call was logged. Other requests show that this is its caller.",
  line: "No call was logged. It began just after one of the caller's lines.",
  time: "No call was logged. It ran within the caller's time, which is the only evidence.",
};

export const INFERENCE_TEXTS: Record<Inference, string> = {
  span: "No line records this request itself. The span is inferred from the service's other lines.",
  start: "Its log has only whole seconds, so its start is estimated from the spans around it or from the request id.",
  "rough-start": "Its log has only whole seconds, so its start may be off by up to half a second.",
  duration: "No line states its duration, which is taken from the spans around it.",
  status: "Its status is the one that its caller received.",
  parent: "Its caller is uncertain: another one fits the logs as well.",
};

export const ADOPTION_TEXTS: Record<Adoption, string> = {
  thread: "This line has no id. Its thread wrote it right after a line of this request.",
  neighbour: "This line has no id. It was written next to the line that records this request's failure.",
  connection: "This line has no id. Its method, path, time and connection or upstream match this request's.",
};

/** Explains to the viewer how a span's parent and times were worked out. `raw` says that raw times are shown. */
export function describeInference(tree: SpanTree, span: Span, raw: boolean): string {
  const notes = [
    span.evidence && EVIDENCE_TEXTS[span.evidence],
    ...(span.inferred ?? []).map((inference) => INFERENCE_TEXTS[inference]),
    span.durationUnknown
      ? "No line tells how long it took."
      : isLowerBound(span) && "It took at least the time from its first line to its last.",
    span.job && "It ran on a scheduler's thread, so it is not counted as a request.",
    span.shiftMs &&
      `Its clock is corrected by ${signedDuration(span.shiftMs)}${raw ? ", but raw times are shown" : ""}.`,
    span.unconnected && "The connection was never made, so no service saw this attempt.",
    span.kind === "client" && !tree.childrenOf(span).length && "The callee wrote no line with this id.",
  ];
  return notes.filter(Boolean).join(" ");
}

export const knownDuration = ({ durationMs, durationUnknown }: Span): number | undefined =>
  durationUnknown ? undefined : durationMs;

export function durationText(span: Span): string {
  return `${isLowerBound(span) && !span.durationUnknown ? "≥ " : ""}${formatDuration(knownDuration(span))}`;
}

export const requestNameOf = ({ name, service }: Span): string => (name === "request" ? service : name);

export function titleOf(root: Span): string {
  const { status, unfinished, durationUnknown } = root;
  const outcome = unfinished
    ? "unfinished"
    : [status, !durationUnknown && durationText(root)].filter(Boolean).join(" in ");
  return [requestNameOf(root), outcome].filter(Boolean).join(": ");
}

/** Whether a child's real duration is unknown, so that some of it could be mistaken for the span's self time. */
export const hasUntimedChild = (tree: SpanTree, span: Span): boolean =>
  tree.childrenOf(span).some((child) => isLowerBound(child) || child.durationUnknown);

export const knownSelfTime = (tree: SpanTree, span: Span): number | undefined =>
  span.durationUnknown || isLowerBound(span) || hasUntimedChild(tree, span) ? undefined : selfTime(tree, span);

/** The service, or else the address, that a call or an attempt went to. */
export function calleeOf(tree: SpanTree, span: Span): string {
  return tree.childrenOf(span)[0]?.service ?? span.peer ?? "an unknown address";
}

/** Names a span without its service: `POST /orders`, `call to northpay`, `attempt 2`. */
export function roleOf(tree: SpanTree, span: Span): string {
  if (span.kind === "server") return span.name;
  if (span.kind === "client") return `call to ${calleeOf(tree, span)}`;
  const attempts = tree.childrenOf(tree.parentOf(span)!).filter(({ kind }) => kind === "attempt");
  return attempts.length > 1 ? `attempt ${attempts.indexOf(span) + 1}` : "upstream";
}

/** A span is not slow unless it takes this much longer than the median, even if it is past the p95. */
const NOTICEABLE_MS = 10;

export function isSlow({ durationMs }: Span, usual: UsualDuration | undefined): usual is UsualDuration {
  return usual !== undefined && durationMs > usual.p95 && durationMs > usual.p50 + NOTICEABLE_MS;
}

export function timesUsual({ durationMs }: Span, { p50 }: UsualDuration): string {
  const times = durationMs / Math.max(1, p50);
  return `${times.toFixed(times < 10 ? 1 : 0)}×`;
}

export const signedDuration = (ms: number): string => `${ms < 0 ? "−" : "+"}${formatDuration(Math.abs(ms))}`;
