import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { readPanel } from "./panel-data";
import { panelSchema } from "../schema";
import { valueEdges } from "./value-edges";

const START = Date.UTC(2026, 2, 3, 9);
const LINES = [
  [-59, "ant", 5],
  [0, "ant", 10],
  [1, "ant", 20],
  [1, "ant", 30],
  [1, "bee", 400],
  [30, "bee", undefined],
  [30, "cat", 9000],
];
const text = LINES.map(([minute, shelf, weight], n) =>
  JSON.stringify({ time: START + minute * 60_000, msg: `line ${n}`, shelf, weight }),
);
const store = await storeWith({ "shop.app.log": text.join("\n") });
afterAll(() => store.close());

async function panel(spec, q, minutes = 60) {
  const reader = new StoreReader(store);
  const filter = { q, from: String(START), to: String(START + minutes * 60_000), tz: "UTC" };
  return {
    ...(await readPanel(reader, panelSchema.parse({ title: "Panel", ...spec }), filter)),
    warnings: reader.warnings,
  };
}

test.each([
  ["count", 6, 1],
  ["sum", 9460, 5],
  ["avg", 1892, 5],
  ["min", 10, 5],
  ["max", 9000, 5],
  ["p50", 30, 5],
  ["distinct", 5, 1],
])("a number gives the %s, and that of the period before", async (metric, value, previous) => {
  expect(await panel({ type: "number", metric, field: "weight" })).toMatchObject({ value, previous });
});

test("the dashboard's filter narrows the whole of a panel's query", async () => {
  expect(await panel({ type: "number", query: "shelf:ant or shelf:bee" }, "weight >= 30")).toMatchObject({
    value: 2,
    previous: 0,
  });
});

test("a number is not compared with a period that the logs cover only in part", async () => {
  expect(await panel({ type: "number" }, "", 120)).toMatchObject({ value: 6, previous: undefined });
});

test("an empty bucket counts zero, but has no average", async () => {
  const firstOf = async (metric) =>
    (await panel({ type: "series", metric, field: "weight" })).lines[0].values.slice(0, 3);
  expect([await firstOf("count"), await firstOf("avg")]).toEqual([
    [1, 3, 0],
    [10, 150, null],
  ]);
});

test("a split series says when it leaves values out", async () => {
  const { lines, warnings } = await panel({ type: "series", by: "shelf", size: 2 });
  expect(lines.map(({ name }) => name)).toEqual(["ant", "bee"]);
  expect(warnings).toMatchObject([{ message: "Only the 2 commonest values of shelf are drawn." }]);
  expect((await panel({ type: "series", by: "shelf", size: 3 })).warnings).toEqual([]);
});

test("top values rank by the metric, however rare they are, and keep the rest as other", async () => {
  expect(await panel({ type: "top", by: "shelf", size: 1 })).toMatchObject({
    rows: [{ name: "ant", value: 3 }],
    other: 3,
  });
  expect(await panel({ type: "top", by: "shelf", size: 1, metric: "max", field: "weight" })).toMatchObject({
    rows: [{ name: "cat", value: 9000 }],
    other: undefined,
  });
});

test("a heatmap holds every event that has the field", async () => {
  const { counts, edges, events } = await panel({ type: "heatmap", field: "weight" });
  expect([events, counts[1][edges.indexOf(20)], counts[30].at(-1)]).toEqual([5, 2, 1]);
});

test("a heatmap's edges rise and take in any values", () => {
  const value = fc.oneof(fc.integer({ min: -5, max: 5000 }), fc.double({ min: -1e15, max: 1e15, noNaN: true }));
  fc.assert(
    fc.property(value, value, (a, b) => {
      const edges = valueEdges(Math.min(a, b), Math.max(a, b));
      const rising = edges.every((edge, index) => !index || edge > edges[index - 1]);
      return rising && edges.length < 17 && edges[0] <= Math.min(a, b) && edges.at(-1) > Math.max(a, b);
    }),
    { numRuns: 2000 },
  );
});

test("a field that cannot be measured, or does not exist, is named", async () => {
  await expect(panel({ type: "number", metric: "avg", field: "service" })).rejects.toThrow("service is not a number");
  expect((await panel({ type: "top", by: "shlef" })).warnings).toMatchObject([
    { message: "No event has a field named shlef." },
  ]);
});
