import { shortType } from "@/components/errors/names";
import { formatDuration } from "@/components/ui/numbers";
import { endOf, type Span } from "@/lib/requests/timeline";
import { criticalPath, failureOrigin, totalTimeOf, type SpanTree } from "@/lib/timelines/span-tree";
import type { UsualDurations } from "@/lib/timelines/surroundings";
import { depthFirst, groupBy, listOf, maxBy } from "@/lib/util/collections";
import { calleeOf, hasUntimedChild, isSlow, timesUsual } from "../wording";

export interface Headline {
  tone: "ok" | "warn" | "danger";
  sentence: string;
  /** The span that the sentence points at. */
  span: Span;
}

/** If a callee ends more than this after its caller, the caller gave up on it. */
const OUTLIVED_MS = 20;
const MAX_ERROR_LENGTH = 160;

function describeActivity(tree: SpanTree, span: Span): string {
  if (span.kind === "server") {
    return hasUntimedChild(tree, span) ? `${span.service} or its calls` : `${span.service}'s own work`;
  }
  const callee = calleeOf(tree, span);
  return tree.childrenOf(span).length
    ? `the hop from ${span.service} to ${callee}`
    : `${span.service}'s call to ${callee}`;
}

/** The activity that takes up most of the critical path. */
function longestActivity(tree: SpanTree, root: Span): { activity: string; ms: number; span: Span } {
  const byActivity = groupBy(criticalPath(tree, root), ({ span }) => describeActivity(tree, span));
  const activities = [...byActivity].map(([activity, sections]) => ({
    activity,
    ms: totalTimeOf(sections),
    span: maxBy(sections, ({ from, to }) => to - from)!.span,
  }));
  return maxBy(activities, ({ ms }) => ms) ?? { activity: describeActivity(tree, root), ms: 0, span: root };
}

/** A callee that was still running when this span ended. */
function abandonedCalleeOf(tree: SpanTree, span: Span): Span | undefined {
  const callees = tree.childrenOf(span).flatMap((child) => (child.kind === "server" ? child : tree.childrenOf(child)));
  return callees.find((callee) => callee.start < endOf(span) && endOf(callee) > endOf(span) + OUTLIVED_MS);
}

/** `TypeError: x is not a function`, on one line. Empty if the error says no more than the status does. */
function errorTextOf({ error }: Span): string {
  if (!error || error.type?.startsWith("HTTP ")) return "";
  const type = error.type === "Error" ? undefined : error.type && shortType(error.type);
  const text = [type, error.message?.split("\n", 1)[0]].filter(Boolean).join(": ");
  return text.length > MAX_ERROR_LENGTH ? `${text.slice(0, MAX_ERROR_LENGTH)}…` : text;
}

/** What went wrong at the span where a failure began, as a clause. */
function describeFailure(tree: SpanTree, origin: Span): string {
  const { kind, service, name, status } = origin;
  const took = formatDuration(origin.durationMs);
  const error = errorTextOf(origin);
  const cause = error ? ` (${error})` : "";
  const late = abandonedCalleeOf(tree, origin);
  if (late) {
    const { activity } = longestActivity(tree, late);
    return `${service} gave up after ${took} of waiting for ${late.service}, which was held up by ${activity}`;
  }
  if (origin.unconnected) return `${service} could not connect to ${calleeOf(tree, origin)}`;
  if (kind === "server" && origin.unfinished) return `${service} received ${name} and never answered`;
  if (kind === "server" && status) return `${service} answered ${name} with ${status}${cause}`;
  if (kind === "server") return `${service} failed${name === "request" ? "" : ` on ${name}`}${cause}`;
  const outcome = status ? `ended with ${status}` : "failed";
  return `${service}'s call to ${calleeOf(tree, origin)} ${outcome} after ${took}${cause}`;
}

/** The deepest visit that the root's status was passed up from. */
function deepestWithStatus(tree: SpanTree, root: Span): Span {
  const passedUp = (span: Span) => listOf(tree.childrenOf(span).findLast(({ status }) => status === root.status));
  const chain = depthFirst([root], passedUp);
  return chain.findLast(({ kind }) => kind === "server") ?? root;
}

/** Sums up a request in one sentence: where its failure began, or else where its time was spent. */
export function headlineOf(tree: SpanTree, root: Span, usual: UsualDurations = {}): Headline {
  const took = formatDuration(root.durationMs);
  if (root.failed) {
    const span = failureOrigin(tree, root);
    return { tone: "danger", span, sentence: `The failure began when ${describeFailure(tree, span)}.` };
  }
  if (root.unfinished) {
    const sentence = `${root.service} received ${root.name} and has not logged a response: it is still running, or it was cut off.`;
    return { tone: "warn", span: root, sentence };
  }
  const { activity, ms, span } = longestActivity(tree, root);
  if (root.status === 499) {
    const sentence = `The client gave up after ${took}, of which ${formatDuration(ms)} was spent on ${activity}.`;
    return { tone: "warn", span, sentence };
  }
  if (root.status && root.status >= 400) {
    const refuser = deepestWithStatus(tree, root);
    const after = refuser.durationUnknown ? "" : `, after ${formatDuration(refuser.durationMs)}`;
    const sentence = `${refuser.service} refused ${refuser.name} with ${root.status}${after}.`;
    return { tone: "warn", span: refuser, sentence };
  }

  const rootUsual = usual[root.id];
  const slow = isSlow(root, rootUsual);
  const comparison = slow ? `, ${timesUsual(root, rootUsual)} the usual ${formatDuration(rootUsual.p50)}` : "";
  const share = Math.round((ms / root.durationMs) * 100);
  const spent = !ms
    ? ""
    : share === 100
      ? `, all of it on ${activity}`
      : `, and ${share}% of that was spent on ${activity}`;
  const time = root.inferred?.includes("span")
    ? root.durationUnknown
      ? "No line tells how long it took"
      : `Its lines cover ${took}`
    : root.durationMs
      ? `It took ${took}${comparison}${spent}`
      : `${root.service} answered, and logged no time for it`;
  const failedBelow = [...tree.byId.values()].find(({ failed }) => failed);
  if (!failedBelow) return { tone: slow ? "warn" : "ok", span, sentence: `${time}.` };
  const origin = failureOrigin(tree, failedBelow);
  const outcome = root.status ? "it succeeded, although" : "no line gives its status, and";
  return { tone: "warn", span: origin, sentence: `${time}; ${outcome} ${describeFailure(tree, origin)}.` };
}
