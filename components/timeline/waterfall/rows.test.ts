import { expect, test } from "vitest";
import { buildTimeline } from "@/lib/requests/build-timeline";
import { line, request } from "@/lib/requests/testing/lines";
import { markdownOf } from "../sharing/markdown";
import { modelOf } from "../request-model";
import { allRows, shownRows } from "./rows";
import { clampWindow, ticksOf } from "./scale";

const stack = "Error: ```\n  at <b>@all</b>";
const { spans, lines } = buildTimeline([
  request("web", 0, 100, { path: "/[x](http://e.example)" }),
  line("web", 2, { message: "before" }),
  request("orders", 10, 30, { status: 500 }),
  line("orders", 20, { message: "inside", level: "error", error: { hash: "h", basis: "stack", stack } }),
  line("web", 60, { message: "after" }),
]);
const model = modelOf(
  spans,
  lines.map(({ event, ...place }) => ({ ...event, ...place })),
);
const rows = allRows(model);
const show = (showing) => shownRows(rows, model, { lines: "messages", isFolded: () => false, ...showing });
const names = (shown) => shown.map(({ line, span }) => (line ? line.message : span.service));

test("lines are listed among the child spans in order of time", () => {
  expect(names(show())).toEqual(["web", "before", "orders", "inside", "after"]);
  expect(show({ lines: "all" })).toHaveLength(7);
  expect(show({ lines: "none" }).map(({ expanded }) => expanded)).toEqual([true, undefined]);
});

test("a folded span shows that it hides a failure", () => {
  expect(show({ isFolded: () => true })).toMatchObject([{ expanded: false, hidesFailure: true }]);
});

test("the selected line is shown even when its span is collapsed and lines are hidden", () => {
  const selected = rows.find(({ line }) => line?.message === "inside");
  expect(names(show({ lines: "none", isFolded: () => true, selected }))).toEqual(["web", "orders", "inside"]);
});

test("any zoom from a URL is clamped to the request, and ticks are round", () => {
  expect([clampWindow([-50, 10], 100), clampWindow([90, 20], 100), clampWindow([500, 900], 100)]).toEqual([
    [0, 60],
    [90, 91],
    [0, 100],
  ]);
  expect(ticksOf([130, 720], 6)).toEqual([200, 300, 400, 500, 600, 700]);
});

test("log text is escaped in Markdown", () => {
  const markdown = markdownOf("r1", model, "It failed for @ann.", "http://spoor.example/trace/r1");
  expect(markdown).toContain("### GET /\\[x\\](http\\://e.example): 200 in 100 ms");
  expect(markdown).toContain("for \\@ann");
  expect(markdown).toContain(`\`\`\`\`\n${stack}\n\`\`\`\``);
});
