import { maxBy, groupBy } from "@/lib/util/collections";
import { endOf, type Span } from "@/lib/requests/timeline";

export interface SpanTree {
  roots: Span[];
  byId: Map<string, Span>;
  childrenOf(span: Span): Span[];
  parentOf(span: Span): Span | undefined;
}

export function treeOf(spans: Span[]): SpanTree {
  const children = groupBy(spans, ({ parentId }) => parentId);
  const byId = new Map(spans.map((span) => [span.id, span]));
  return {
    roots: children.get(null) ?? [],
    byId,
    childrenOf: ({ id }) => children.get(id) ?? [],
    parentOf: ({ parentId }) => byId.get(parentId ?? ""),
  };
}

/** The part of a span in which it waited for none of its children. */
export function selfTime(tree: SpanTree, span: Span): number {
  let [waited, until] = [0, span.start];
  for (const child of tree.childrenOf(span).toSorted((a, b) => a.start - b.start)) {
    const end = Math.min(endOf(child), endOf(span));
    waited += Math.max(0, end - Math.max(until, child.start));
    until = Math.max(until, end);
  }
  return Math.max(0, span.durationMs - waited);
}

/** A stretch of time in which the request waited on this span and on nothing below it. */
export interface CriticalPathSection {
  span: Span;
  from: number;
  to: number;
}

/** Times are rounded, so a call can seem to end just after the next one begins. */
const ROUNDING_MS = 2;

/** What the root waited on at each moment, from its end back to its start. The sections add up to its duration. */
export function criticalPath(tree: SpanTree, root: Span): CriticalPathSection[] {
  const sections: CriticalPathSection[] = [];
  const pending: CriticalPathSection[] = [{ span: root, from: root.start, to: endOf(root) }];
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    const { span, from, to } = visit;
    let cursor = to;
    for (const child of tree.childrenOf(span).toSorted((a, b) => endOf(b) - endOf(a))) {
      const [start, end] = [Math.max(from, child.start), Math.min(endOf(child), to)];
      if (end > cursor + ROUNDING_MS || start >= Math.min(end, cursor)) continue;
      if (end < cursor) sections.push({ span, from: end, to: cursor });
      pending.push({ span: child, from: start, to: Math.min(end, cursor) });
      cursor = start;
    }
    if (from < cursor) sections.push({ span, from, to: cursor });
  }
  return sections;
}

/** The deepest span that the failure of this one goes back to. A failure that a retry made good is not a cause. */
export function failureOrigin(tree: SpanTree, failed: Span): Span {
  const target = ({ kind, service, name }: Span): string => (kind === "attempt" ? kind : `${service} ${name}`);
  for (let span = failed; ;) {
    const lastTries = [...groupBy(tree.childrenOf(span), target).values()].map((tries) =>
      tries.findLast((one, index) => {
        const retried = tries.slice(index + 1).some((next) => next.start >= endOf(one) - ROUNDING_MS);
        return one.failed && !retried;
      }),
    );
    const cause = maxBy(lastTries, (child) => (child ? endOf(child) : -Infinity));
    if (!cause) return span;
    span = cause;
  }
}

/** Roots further apart than this are separate uses of an id. */
const MAX_ROOT_GAP_MS = 1000;

/** The spans of each request that used the id. One request has several roots when its first tier wrote no lines. */
export function splitRequests(spans: Span[]): Span[][] {
  const requests: Span[][] = [];
  let end = -Infinity;
  for (const span of spans) {
    const again = () => requests.at(-1)![0]!.service === span.service;
    if (!span.parentId && (span.start > end + MAX_ROOT_GAP_MS || again())) requests.push([]);
    requests.at(-1)!.push(span);
    end = Math.max(end, endOf(span));
  }
  return requests;
}

/** The root that stands for a request: its longest. */
export const mainRoot = ({ roots }: SpanTree): Span => maxBy(roots, ({ durationMs }) => durationMs)!;
