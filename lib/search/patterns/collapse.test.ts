import { expect, test } from "vitest";
import { storeWith } from "@/lib/store/testing/stores";
import { countPatterns } from "./count";
import { allEvents, readerAndSelection, jsonLines, START } from "../testing/lines";

const times = (count, line) => Array.from({ length: count }, (_, i) => line(i));
const store = await storeWith({
  "shop.log": jsonLines([
    ...times(100, (i) => `Cache warmed in ${i}ms for "shelf ${i}"`),
    ...times(300, (i) => (i % 3 ? `Order ord-${i} settled` : { level: "warn", msg: `Order ord-${i} settled late` })),
  ]),
  "billing.log": jsonLines(times(20, (i) => `Order ord-${i} settled`)),
  "edge.access.log": times(
    30,
    (i) => `10.0.0.${i} - - [04/Mar/2026:10:00:${10 + i} +0000] "GET /items/${i}?x=1 HTTP/1.1" 200 5 "-" "curl"`,
  ).join("\n"),
});

test("lines collapse to templates, and each one's query finds just its lines", async () => {
  const [reader, selection] = await readerAndSelection(store);
  const { patterns } = await countPatterns(reader, selection);
  expect(patterns.map(({ service, template, count }) => `${count} ${service}: ${template}`).sort()).toEqual([
    "100 shop: Cache warmed in <n> for <*>",
    "100 shop: Order <id> settled late",
    "20 billing: Order <id> settled",
    "200 shop: Order <id> settled",
    "30 edge: GET /items/:id 200",
  ]);
  for (const { query, count } of patterns) expect(await allEvents(store, query), query).toHaveLength(count);
  expect(reader.warnings).toEqual([]);
});

test("a sample says so, and still finds what stopped long before the end", async () => {
  const [reader, selection] = await readerAndSelection(store, "service:shop");
  const { patterns, sampled, total } = await countPatterns(reader, selection, { sampleSize: 200 });
  expect(total).toBe(400);
  expect(Math.abs(sampled - 200)).toBeLessThan(40);
  expect(reader.warnings).toMatchObject([{ code: "sampled" }]);
  const { count, trend } = patterns.find(({ template }) => template.startsWith("Cache"));
  expect(Math.abs(count - 100)).toBeLessThan(30);
  expect(trend.map((lines) => lines > 0)).toEqual([...Array(5).fill(true), ...Array(15).fill(false)]);
});

test("a short burst is a pattern of its own, with its count and at its time", async () => {
  const at = (ms, msg) => ({ time: START + ms, msg });
  const steady = times(12_000, (i) => at(i * 100, `Order ord-${i} settled`));
  const burst = times(4000, (i) => at(610_000 + i * 5, "Connection pool is exhausted"));
  const busy = await storeWith({ "shop.log": jsonLines([...steady, ...burst].sort((a, b) => a.time - b.time)) });
  const { patterns } = await countPatterns(...(await readerAndSelection(busy)));
  await busy.close();
  expect(patterns.map(({ template }) => template)).toEqual(["Order <id> settled", "Connection pool is exhausted"]);
  const [usual, sudden] = patterns;
  expect(Math.abs(sudden.count - 4000)).toBeLessThan(400);
  expect(usual.count + sudden.count).toBe(16_000);
  expect(sudden.trend[10]).toBe(sudden.count);
});
