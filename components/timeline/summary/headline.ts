import { formatDuration } from "@/components/ui/numbers";
import { maxBy, groupBy } from "@/lib/util/collections";
import { criticalPath, failureOrigin, type SpanTree } from "@/lib/timelines/span-tree";
import type { UsualDuration } from "@/lib/timelines/surroundings";
import { endOf, type Span } from "@/lib/requests/timeline";
import { calleeOf, errorTextOf, hasUntimedChild, isSlow, timesUsual } from "../wording";

export interface Headline {
  tone: "ok" | "warn" | "danger";
  sentence: string;
  /** The span that the sentence points at. */
  span: Span;
}

/** A callee that ends this long after its caller was given up on. */
const OUTLIVED_MS = 20;

function describeActivity(tree: SpanTree, span: Span): string {
  if (span.kind === "server") {
    return hasUntimedChild(tree, span) ? `${span.service} or its calls` : `${span.service}'s own work`;
  }
  const callee = calleeOf(tree, span);
  return tree.childrenOf(span).length
    ? `the way from ${span.service} to ${callee}`
    : `${span.service}'s call to ${callee}`;
}

/** The place on the critical path that took longest. */
function longestActivity(tree: SpanTree, root: Span): { place: string; ms: number; span: Span } {
  const places = [...groupBy(criticalPath(tree, root), ({ span }) => describeActivity(tree, span))].map(
    ([place, sections]) => ({
      place,
      ms: sections.reduce((sum, { from, to }) => sum + to - from, 0),
      span: maxBy(sections, ({ from, to }) => to - from)!.span,
    }),
  );
  return maxBy(places, ({ ms }) => ms) ?? { place: describeActivity(tree, root), ms: 0, span: root };
}

/** A request that was still running when this span ended. */
function abandonedCalleeOf(tree: SpanTree, span: Span): Span | undefined {
  const callees = tree.childrenOf(span).flatMap((child) => (child.kind === "server" ? child : tree.childrenOf(child)));
  return callees.find((callee) => callee.start < endOf(span) && endOf(callee) > endOf(span) + OUTLIVED_MS);
}

/** What went wrong at the span where a failure began, as a clause. */
function describeFailure(tree: SpanTree, origin: Span): string {
  const { kind, service, name, status } = origin;
  const took = formatDuration(origin.durationMs);
  const error = errorTextOf(origin);
  const because = error ? ` (${error})` : "";
  const late = abandonedCalleeOf(tree, origin);
  if (late) {
    const { place } = longestActivity(tree, late);
    return `${service} gave up after ${took} of waiting for ${late.service}, which was held up by ${place}`;
  }
  if (origin.unconnected) return `${service} could not connect to ${calleeOf(tree, origin)}`;
  if (kind === "server" && origin.unfinished) return `${service} received ${name} and never answered`;
  if (kind === "server")
    return `${service} ${status ? `answered ${name} with ${status}` : name === "request" ? "failed" : `failed on ${name}`}${because}`;
  const outcome = status ? `ended with ${status}` : "failed";
  return `${service}'s call to ${calleeOf(tree, origin)} ${outcome} after ${took}${because}`;
}

function deepestWithStatus(tree: SpanTree, root: Span): Span {
  let deepest = root;
  for (
    let span: Span | undefined = root;
    span;
    span = tree.childrenOf(span).findLast(({ status }) => status === root.status)
  ) {
    if (span.kind === "server") deepest = span;
  }
  return deepest;
}

/** One sentence: where the failure began, or else where the time went. */
export function headlineOf(tree: SpanTree, root: Span, usual: Record<string, UsualDuration> = {}): Headline {
  const took = formatDuration(root.durationMs);
  if (root.failed) {
    const span = failureOrigin(tree, root);
    return { tone: "danger", span, sentence: `The failure began when ${describeFailure(tree, span)}.` };
  }
  if (root.unfinished) {
    const sentence = `${root.service} received ${root.name} and has not logged an answer: it is still running, or it was cut off.`;
    return { tone: "warn", span: root, sentence };
  }
  const { place, ms, span } = longestActivity(tree, root);
  if (root.status === 499) {
    return {
      tone: "warn",
      span,
      sentence: `The client gave up after ${took}, of which ${formatDuration(ms)} went on ${place}.`,
    };
  }
  if (root.status && root.status >= 400) {
    const refuser = deepestWithStatus(tree, root);
    const after = refuser.durationUnknown ? "" : `, after ${formatDuration(refuser.durationMs)}`;
    return {
      tone: "warn",
      span: refuser,
      sentence: `${refuser.service} refused ${refuser.name} with ${root.status}${after}.`,
    };
  }

  const rootUsual = usual[root.id];
  const slow = isSlow(root, rootUsual);
  const pace = slow ? `, ${timesUsual(root, rootUsual)} the usual ${formatDuration(rootUsual.p50)}` : "";
  const share = Math.round((ms / root.durationMs) * 100);
  const spent = !ms ? "" : share === 100 ? `, all of it on ${place}` : `, and ${share}% of that went on ${place}`;
  const time = root.inferred?.includes("span")
    ? root.durationUnknown
      ? "No line tells how long it took"
      : `Its lines cover ${took}`
    : root.durationMs
      ? `It took ${took}${pace}${spent}`
      : `${root.service} answered, and logged no time for it`;
  const survived = [...tree.byId.values()].find(({ failed }) => failed);
  if (!survived) return { tone: slow ? "warn" : "ok", span, sentence: `${time}.` };
  const origin = failureOrigin(tree, survived);
  const outcome = root.status ? "it got through although" : "no line gives its status, and";
  return { tone: "warn", span: origin, sentence: `${time}; ${outcome} ${describeFailure(tree, origin)}.` };
}
