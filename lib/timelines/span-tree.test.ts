import fc from "fast-check";
import { expect, test } from "vitest";
import { alignSpans } from "./align";
import { criticalPath, failureOrigin, selfTime, splitRequests, treeOf } from "./span-tree";
import { buildTimeline } from "@/lib/requests/build-timeline";
import { runRequests, systems } from "@/lib/requests/testing/call-trees";

const span = (id, parentId, start, durationMs, more = {}) => ({
  id,
  parentId,
  start,
  durationMs,
  kind: "server",
  service: id,
  name: "GET /",
  failed: false,
  ...more,
});
const failed = { failed: true };

test("self time subtracts overlapping children once, and only within the span", () => {
  const spans = [span("a", null, 0, 100), span("b", "a", 10, 30), span("c", "a", 20, 30), span("d", "a", 90, 500)];
  expect(selfTime(treeOf(spans), spans[0])).toBe(50);
});

test("the critical path takes the later of parallel calls, and cuts one that outlives its caller", () => {
  const spans = [
    span("a", null, 0, 100),
    span("short", "a", 10, 20),
    span("long", "a", 10, 50),
    span("late", "a", 70, 500),
  ];
  const sections = criticalPath(treeOf(spans), spans[0]).sort((a, b) => a.from - b.from);
  expect(sections.map(({ span, from, to }) => `${span.id} ${from}-${to}`)).toEqual([
    "a 0-10",
    "long 10-60",
    "a 60-70",
    "late 70-100",
  ]);
});

test("the critical path adds up to the request's duration", () => {
  fc.assert(
    fc.property(systems, (system) => {
      const tree = treeOf(buildTimeline(runRequests(system, 1)[0].events).spans);
      const total = criticalPath(tree, tree.roots[0]).reduce((sum, { from, to }) => sum + to - from, 0);
      expect(total).toBeCloseTo(tree.roots[0].durationMs, 1);
    }),
    { numRuns: 40 },
  );
});

test("a failure is traced to its deepest cause, but not to one that was retried", () => {
  const chain = [span("a", null, 0, 100, failed), span("b", "a", 5, 20, failed), span("c", "b", 6, 10, failed)];
  expect(failureOrigin(treeOf(chain), chain[0]).id).toBe("c");
  expect(failureOrigin(treeOf([...chain, span("retry", "a", 30, 20, { service: "b" })]), chain[0]).id).toBe("a");
});

test("roots that are close in time are one request, unless they are of the same service", () => {
  const spans = [
    span("a", null, 0, 50),
    span("b", null, 60, 9),
    span("a2", null, 80, 9, { service: "a" }),
    span("c", null, 9000, 9),
  ];
  expect(splitRequests(spans).map((own) => own.map(({ id }) => id))).toEqual([["a", "b"], ["a2"], ["c"]]);
});

test("two requests align step by step, keeping the steps that only one took", () => {
  const ours = [span("a", null, 0, 9), span("b", "a", 1, 1), span("b2", "a", 3, 1, { service: "b" })];
  const theirs = [span("a", null, 0, 9), span("c", "a", 1, 1), span("b", "a", 3, 1)];
  expect(alignSpans(ours, theirs).map(({ ours, theirs }) => [ours?.id, theirs?.id])).toEqual([
    ["a", "a"],
    ["b", "b"],
    ["b2", undefined],
    [undefined, "c"],
  ]);
});
