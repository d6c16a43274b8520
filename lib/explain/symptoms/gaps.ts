import { endOf } from "@/lib/requests/timeline";
import type { Template } from "@/lib/requests/topology/templates";
import { rootsOf, type SpanNode, type TracedRequest } from "../sample/traced-request";

/** A moment of a request that the logs give: a line, or the start or end of a span. */
export interface Checkpoint {
  at: number;
  node: SpanNode;
  what: Template | "start" | "end";
}

/** The time from one mark to the next, in which the request wrote nothing. */
export interface Gap {
  from: Checkpoint;
  to: Checkpoint;
  /** The span that both marks lie in or under. */
  node: SpanNode;
  ms: number;
  request: TracedRequest;
}

type Stretch = [first: Checkpoint, last: Checkpoint];
type AddGap = (from: Checkpoint, to: Checkpoint, node: SpanNode) => void;

/** Times are rounded, so a call can seem to end just after what follows it. */
const ROUNDING_MS = 2;

/** Its duration is logged, and not worked out from its lines. */
export const hasLoggedDuration = ({ span }: SpanNode): boolean =>
  !span.unfinished && !span.durationUnknown && !span.inferred?.some((fact) => fact === "span" || fact === "duration");

/** Adds the gaps between these stretches, and gives the whole. While a call is under way, the time is the callee's. */
function join(stretches: Stretch[], node: SpanNode, add: AddGap): Stretch {
  let [first, last] = stretches[0]!;
  for (const [from, to] of stretches.slice(1)) {
    if (from.at >= last.at - ROUNDING_MS) add(last, from, node);
    if (from.at < first.at) first = from;
    if (to.at >= last.at - ROUNDING_MS) last = to;
  }
  return [first, last];
}

const byStart = ([a]: Stretch, [b]: Stretch): number => a.at - b.at;

function stretchOf(node: SpanNode, add: AddGap): Stretch {
  const moment = (at: number, what: Checkpoint["what"]): Stretch => {
    const mark = { at, node, what };
    return [mark, mark];
  };
  const inside = [
    ...node.lines.filter(({ event }) => !event.span?.coarse).map(({ at, template }) => moment(at, template)),
    ...node.children.map((child) => stretchOf(child, add)),
  ].sort(byStart);
  if (inside.length && !hasLoggedDuration(node)) return join(inside, node, add);
  const [start, end] = [moment(node.span.start, "start"), moment(endOf(node.span), "end")];
  join([start, ...inside, end], node, add);
  return [start[0], end[0]];
}

/** Every gap of a request: within each visit, and on the way into and out of each. */
export function gapsOf(request: TracedRequest): Gap[] {
  const gaps: Gap[] = [];
  const add: AddGap = (from, to, node) => gaps.push({ from, to, node, request, ms: Math.max(0, to.at - from.at) });
  for (const root of rootsOf(request)) stretchOf(root, add);
  return gaps;
}
