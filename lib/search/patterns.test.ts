import { expect, test } from "vitest";
import { storeWith } from "@/lib/store/testing/stores";
import { countPatterns } from "./pattern-counts";
import { allEvents, asking, jsonLines } from "./testing/lines";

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
  const [reader, selection] = await asking(store);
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
  const [reader, selection] = await asking(store, "service:shop");
  const { patterns, sampled, total } = await countPatterns(reader, selection, { sampleSize: 60 });
  expect([sampled, total]).toEqual([60, 400]);
  expect(reader.warnings).toMatchObject([{ code: "sampled" }]);
  const warmed = patterns.find(({ template }) => template.startsWith("Cache"));
  expect(warmed.count).toBe(100);
  expect(warmed.trend).toEqual([...Array(5).fill(20), ...Array(15).fill(0)]);
});
