import { shortType } from "@/components/errors/names";
import { formatDuration } from "@/components/ui/numbers";
import { selfTime, type SpanTree } from "@/lib/timelines/span-tree";
import type { UsualDuration } from "@/lib/timelines/surroundings";
import { isLowerBound, type Adoption, type ParentEvidence, type Inference, type Span } from "@/lib/requests/timeline";

export const EVIDENCE_TEXTS: Record<ParentEvidence, string> = {
  "span-id": "Its parent span id names the caller.",
  call: "It matches the caller's own record of the call.",
  path: "It has the path of the proxy's request.",
  sequence: "No call was logged. Its sequence number follows the caller's.",
  topology: "No call was logged. Other requests show that this is its caller.",
  line: "No call was logged. It began just after one of the caller's lines.",
  time: "No call was logged. It ran within the caller's time, which is the only evidence.",
};

export const INFERENCE_TEXTS: Record<Inference, string> = {
  span: "No line records this request itself. It is inferred from the service's other lines.",
  start: "Its log has only whole seconds, so its start is placed from the spans around it or from the request id.",
  "rough-start": "Its log has only whole seconds, so its start may be off by up to half a second.",
  duration: "No line states its duration, which is taken from the spans around it.",
  status: "Its status is the one that its caller received.",
  parent: "Its caller is uncertain: another one fits the logs as well.",
};

export const ADOPTION_TEXTS: Record<Adoption, string> = {
  thread: "This line has no id. Its thread wrote it next after a line of this request.",
  neighbour: "This line has no id. It was written beside the line that records this request's failure.",
  connection: "This line has no id. Its request line, time and connection or upstream agree with this request.",
};

export const knownDuration = ({ durationMs, durationUnknown }: Span): number | undefined =>
  durationUnknown ? undefined : durationMs;

export function durationText(span: Span): string {
  return `${isLowerBound(span) && !span.durationUnknown ? "≥ " : ""}${formatDuration(knownDuration(span))}`;
}

/** A callee that took longer than its lines show would pass for its caller's own time. */
export const hasUntimedChild = (tree: SpanTree, span: Span): boolean =>
  tree.childrenOf(span).some((child) => isLowerBound(child) || child.durationUnknown);

export const knownSelfTime = (tree: SpanTree, span: Span): number | undefined =>
  span.durationUnknown || isLowerBound(span) || hasUntimedChild(tree, span) ? undefined : selfTime(tree, span);

/** Who is on the other end of a call or a try. */
export function calleeOf(tree: SpanTree, span: Span): string {
  return tree.childrenOf(span)[0]?.service ?? span.peer ?? "an unknown address";
}

/** What a span is, without its service: `POST /orders`, `call to northpay`, `try 2`. */
export function roleOf(tree: SpanTree, span: Span): string {
  if (span.kind === "server") return span.name;
  if (span.kind === "client") return `call to ${calleeOf(tree, span)}`;
  const tries = tree.childrenOf(tree.parentOf(span)!).filter(({ kind }) => kind === "attempt");
  return tries.length > 1 ? `try ${tries.indexOf(span) + 1}` : "upstream";
}

/** `TypeError: x is not a function`, on one line. Undefined when the error says no more than the status does. */
export function errorTextOf({ error }: Span, length = 160): string | undefined {
  if (!error || error.type?.startsWith("HTTP ")) return undefined;
  const type = error.type === "Error" ? undefined : error.type && shortType(error.type);
  const text = [type, error.message?.split("\n", 1)[0]].filter(Boolean).join(": ");
  return text.length > length ? `${text.slice(0, length)}…` : text || undefined;
}

/** A few milliseconds over are noise, whatever the percentiles say. */
const NOTICEABLE_MS = 10;

export function isSlow({ durationMs }: Span, usual: UsualDuration | undefined): usual is UsualDuration {
  return usual !== undefined && durationMs > usual.p95 && durationMs > usual.p50 + NOTICEABLE_MS;
}

export function timesUsual({ durationMs }: Span, { p50 }: UsualDuration): string {
  const times = durationMs / Math.max(1, p50);
  return `${times.toFixed(times < 10 ? 1 : 0)}×`;
}

export const signedDuration = (ms: number): string => `${ms < 0 ? "−" : "+"}${formatDuration(Math.abs(ms))}`;
