import { endOf, type Span } from "@/lib/requests/timeline";
import type { TimeRange } from "@/lib/time/range";
import { groupBy, groupsOf, maxBy } from "@/lib/util/collections";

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

/** The time in which a span waited for none of its children. */
export function selfTime(tree: SpanTree, span: Span): number {
  let [waited, until] = [0, span.start];
  for (const child of tree.childrenOf(span).toSorted((a, b) => a.start - b.start)) {
    const end = Math.min(endOf(child), endOf(span));
    waited += Math.max(0, end - Math.max(until, child.start));
    until = Math.max(until, end);
  }
  return Math.max(0, span.durationMs - waited);
}

/** A period in which the request was waiting on this span itself, and on none of its children. */
export interface CriticalPathSection extends TimeRange {
  span: Span;
}

export const totalTimeOf = (sections: CriticalPathSection[]): number =>
  sections.reduce((sum, { from, to }) => sum + to - from, 0);

/** Times are rounded, so a call can seem to end just after the next one begins. */
const ROUNDING_MS = 2;

/** Works back from the root's end to find what it waited on at each moment. The sections add up to its duration. */
export function criticalPath(tree: SpanTree, root: Span): CriticalPathSection[] {
  const sections: CriticalPathSection[] = [];
  const pending: CriticalPathSection[] = [{ span: root, from: root.start, to: endOf(root) }];
  for (let section = pending.pop(); section; section = pending.pop()) {
    const { span, from, to } = section;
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

/** The deepest span that a failure can be traced to. A failure that was retried afterwards is not a cause. */
export function failureOrigin(tree: SpanTree, failed: Span): Span {
  const target = ({ kind, service, name }: Span): string => (kind === "attempt" ? kind : `${service} ${name}`);
  for (let span = failed; ;) {
    const unretriedFailures = groupsOf(tree.childrenOf(span), target).map((calls) =>
      calls.findLast((one, index) => {
        const retried = calls.slice(index + 1).some((next) => next.start >= endOf(one) - ROUNDING_MS);
        return one.failed && !retried;
      }),
    );
    const cause = maxBy(unretriedFailures, (child) => (child ? endOf(child) : -Infinity));
    if (!cause) return span;
    span = cause;
  }
}

/** A root that begins more than this after all earlier spans have ended is another request with the same id. */
const MAX_ROOT_GAP_MS = 1000;

/** Divides spans among the requests that used one id. A request has several roots if its entry point logged nothing. */
export function splitRequests(spans: Span[]): Span[][] {
  const requests: Span[][] = [];
  let end = -Infinity;
  for (const span of spans) {
    const sameService = () => requests.at(-1)![0]!.service === span.service;
    if (!span.parentId && (span.start > end + MAX_ROOT_GAP_MS || sameService())) requests.push([]);
    requests.at(-1)!.push(span);
    end = Math.max(end, endOf(span));
  }
  return requests;
}

/** The longest root, which represents the request. */
export const mainRoot = ({ roots }: SpanTree): Span => maxBy(roots, ({ durationMs }) => durationMs)!;
