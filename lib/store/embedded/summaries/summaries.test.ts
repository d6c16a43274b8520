import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { allOf, ALWAYS, between, equals, exists, not } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../../reader";
import { event, START } from "../../testing/sample-events";
import { Database } from "../database";
import { openEmbeddedStore } from "../open";
import { rowsOf } from "../statements";
import { summaryFor } from "./plan";

const MINUTE = 60_000;
const maybe = (...values) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 4 });
const someEvents = fc
  .array(
    fc.record({
      second: fc.integer({ min: 0, max: 359 }),
      service: fc.constantFrom("edge", "Shop", "pay"),
      level: maybe("info", "error"),
      user: maybe("ann", "bo"),
      kind: maybe("request", "request", "call"),
      status: maybe(200, 404, 503),
      durationMs: maybe(0, 0.25, 3, 3, 17, 120, 5000),
      hash: maybe("aa", "bb"),
      traceId: maybe("t-1", "T-2", "t-3"),
      span: maybe({ spanId: "s-1", thread: "exec-12" }, { spanId: "s-2" }, { thread: "scheduling-1" }),
      otherId: maybe("t-1", "o-1"),
    }),
    { minLength: 20, maxLength: 120, size: "max" },
  )
  .map((drawn) =>
    drawn.map(({ second, status, hash, ...rest }, i) =>
      event(i, {
        ...rest,
        // No two are equal, so that the newest of a group is one event.
        time: START + second * 1000 + i,
        http: status && { status },
        error: hash && { hash, type: `Type${hash}` },
      }),
    ),
  );

function aggregationsOn(range) {
  const minutes = { buckets: "time", edges: Array.from({ length: 7 }, (_, i) => START + i * MINUTE) };
  const percentile = (rank) => ({ op: "percentile", field: "durationMs", rank });
  const red = {
    failed: { op: "count", where: between("status", { gte: 500 }) },
    p50: percentile(50),
    p99: percentile(99),
  };
  const seen = {
    first: { op: "min", field: "time" },
    last: { op: "max", field: "time" },
    users: { op: "distinct", field: "user" },
  };
  const requests = equals("kind", "request");
  return [
    { where: ALWAYS },
    { where: equals("service", "shop"), by: [minutes, { terms: "level", size: 5 }] },
    {
      where: not({ op: "pattern", field: "thread", parts: ["sched", "g-", ""] }),
      metrics: { traced: { op: "count", where: exists("traceId") }, spanned: { op: "count", where: exists("spanId") } },
    },
    {
      where: allOf(exists("traceId"), between("time", { gt: START + MINUTE, lte: START + 200_010 })),
      by: [{ terms: "service", size: 5 }, minutes],
      metrics: { spans: { op: "distinct", field: "spanId" }, first: seen.first },
    },
    { where: requests, metrics: red },
    { where: allOf(requests, exists("status")), by: [{ terms: "service", size: 2 }, minutes], metrics: red },
    { where: exists("error.hash"), by: [{ terms: "error.hash", size: 5 }], metrics: seen, sample: true },
  ].map((request) => ({ range, ...request }));
}

async function resultsOf(store, range) {
  const reader = new StoreReader(store);
  const inOrder = (rows) => rows.sort((a, b) => a.keys.join().localeCompare(b.keys.join()));
  const groups = await Promise.all(aggregationsOn(range).map((request) => reader.aggregate(request).then(inOrder)));
  const pages = await Promise.all(
    [equals("traceId", "t-1", "t-2"), equals("otherId", "t-1")].map((where) =>
      reader.page({ range, where, limit: 500 }),
    ),
  );
  const rounded = (key, value) =>
    key === "sequence" ? undefined : typeof value === "number" ? Math.round(value * 1e3) / 1e3 : value;
  const where = { op: "word", parts: ["1", ""] };
  const searched = await Promise.all([
    reader.page({ range, where, limit: 4, count: true }).then(({ events, total }) => ({ events, total })),
    reader.aggregate({ range, where, by: [{ terms: "user", size: 5 }] }).then(inOrder),
    reader.aggregate({ range, where: allOf(equals("traceId", "t-2", "t-3"), exists("user")) }),
    reader.aggregate({ range, where: equals("otherId", "nobody") }),
  ]);
  return JSON.parse(JSON.stringify({ groups, pages, searched }, rounded));
}

test("summaries serve these aggregations, and not those about other fields", () => {
  expect(aggregationsOn(ALL_TIME).map((request) => summaryFor(request)?.table)).toEqual([
    "event_counts",
    "event_counts",
    "event_counts",
    "span_counts",
    "duration_counts",
    "duration_counts",
    "error_counts",
  ]);
  const scanned = [
    { where: equals("user", "ann") },
    { where: equals("traceId", "t-1") },
    { where: { op: "pattern", field: "thread", parts: ["exec-1", ""] } },
    { where: ALWAYS, by: [{ terms: "thread", size: 5 }] },
    { where: ALWAYS, metrics: { traces: { op: "distinct", field: "traceId" } } },
    { where: allOf(equals("kind", "request"), between("durationMs", { gte: 10.04 })) },
    { where: ALWAYS, by: [{ buckets: "time", edges: [START, START + 1000] }] },
  ];
  expect(scanned.filter((request) => summaryFor({ range: ALL_TIME, ...request }))).toEqual([]);
});

test("summaries and cached matches give a scan's results, through appends, lines loaded again with other times, and deletion", async () => {
  const instant = fc.integer({ min: START - MINUTE, max: START + 7 * MINUTE });
  const property = fc.asyncProperty(someEvents, instant, instant, instant, async (events, one, other, oldest) => {
    const stores = await Promise.all([openEmbeddedStore(), openEmbeddedStore({ summaryStep: 13 })]);
    const moved = events.filter((_, i) => i % 5 === 0).map((old) => ({ ...old, time: old.time + 70_000 }));
    const changes = [
      (store) => store.append(events),
      (store) => store.append(moved),
      (store) => store.deleteBefore(oldest),
    ];
    for (const change of changes) {
      await Promise.all(stores.map(change));
      for (const range of [ALL_TIME, { from: Math.min(one, other), to: Math.max(one, other) }]) {
        const [scanned, summarised] = await Promise.all(stores.map((store) => resultsOf(store, range)));
        expect(summarised).toEqual(scanned);
      }
    }
    await Promise.all(stores.map((store) => store.close()));
  });
  await fc.assert(property, { numRuns: 6, endOnFailure: true });
}, 120_000);

test("a store that was written without summaries makes them when it is opened, and gives the same results", async () => {
  const path = join(tempFolder(), "events.duckdb");
  const [events] = fc.sample(someEvents, 1);
  const plain = await openEmbeddedStore({ path });
  await plain.append(events);
  const expected = await resultsOf(plain, ALL_TIME);
  await plain.close();

  await vi.waitFor(
    async () => {
      const store = await openEmbeddedStore({ path, summaryStep: events.length });
      const results = await resultsOf(store, ALL_TIME).finally(() => store.close());
      const database = new Database({ path });
      const [row] = await database.use((connection) => rowsOf(connection, "SELECT sum(weight) AS n FROM event_counts"));
      await database.close();
      expect([results, row.n]).toEqual([expected, events.length]);
    },
    { timeout: 20_000 },
  );
});

test("a percentile of fractional durations is within 0.5% of the exact one", async () => {
  const store = await openEmbeddedStore({ summaryStep: 1 });
  const durations = [0.0314, 1.0049, 10.049, 100.49, 7777.7];
  await store.append(durations.map((durationMs, i) => event(i, { kind: "request", service: `s${i}`, durationMs })));
  await store.refresh();
  const rows = await new StoreReader(store).aggregate({
    range: ALL_TIME,
    where: equals("kind", "request"),
    by: [{ terms: "service", size: 9 }],
    metrics: { median: { op: "percentile", field: "durationMs", rank: 50 } },
  });
  expect(rows).toHaveLength(durations.length);
  rows.forEach((row, i) => expect(Math.abs(row.values.median / durations[i] - 1)).toBeLessThan(0.005));
});
