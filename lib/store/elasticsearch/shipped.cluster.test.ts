// The same logs give the same results from the embedded store and from indices that a shipper wrote.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { simulateFiles } from "@/lib/demo/simulate";
import { readRed } from "@/lib/red/red";
import { ALWAYS, equals } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { storeWith } from "../testing/stores";
import { querying } from "./testing/querying";
import { openStore, usePrefixes } from "./testing/cluster";
import { shipDecoded, shipRaw } from "./testing/shippers";

const newPrefix = usePrefixes();
const from = Date.parse("2026-03-04T10:00:00Z");
const { files, truth } = simulateFiles({ from, to: from + 150_000, seed: 3, incident: "bad-release" });
const MIDDLE = { from: from + 40_500, to: from + 101_001 };

const QUERIES = [
  "level:error",
  "not level:info",
  "status>=500",
  "durationMs>150",
  "kind:request and service:(web or BILLING)",
  "route:/api/checkout and method:POST",
  "error.hash:*",
  "error.type:*error",
  "checkout",
  "nullpointer* or TypeError",
  'message:"request completed"',
  "event:http-start",
  "extra.method:GET",
];

const gist = ({ time, service, level, traceId, kind, http, durationMs, error, message }) =>
  JSON.stringify([time, service, level, traceId, kind, http, durationMs, error?.hash, message]);
const gists = (events) => events.map(gist).sort();

let oracle;
beforeAll(async () => (oracle = querying(await storeWith(files))));
afterAll(() => oracle.store.close());

describe.each([
  ["unparsed in one index", shipRaw],
  ["decoded under dynamic mapping", shipDecoded],
])("lines shipped %s", (_, ship) => {
  let cluster, prefix;
  beforeAll(async () => {
    prefix = newPrefix();
    await ship(prefix, files);
    cluster = querying(await openStore(prefix));
  });
  afterAll(() => cluster.store.close());

  test("are each read once, as at ingest, however they are paged", async () => {
    const events = await cluster.find("", { limit: 333, oldestFirst: false });
    expect(new Set(events.map(({ id }) => id)).size).toBe(truth.events);
    expect(gists(events)).toEqual(gists(await oracle.find()));
  });

  test.each(QUERIES)("match %s by their own time", async (query) => {
    const expected = await oracle.find(query, { range: MIDDLE });
    expect(await oracle.count(query)).toBeGreaterThan(0);
    expect(gists(await cluster.find(query, { range: MIDDLE }))).toEqual(gists(expected));
    expect(await cluster.count(query, MIDDLE)).toBe(expected.length);
  });

  test("give a request's lines by its id, and one line by its own", async () => {
    const query = `traceId:"${truth.samples.checkout[0].id}"`;
    const events = await cluster.find(query);
    expect(gists(events)).toEqual(gists(await oracle.find(query)));
    const again = await cluster.reader.page({ range: ALL_TIME, where: equals("id", events[3].id), limit: 5 });
    expect(again.events).toEqual([events[3]]);
  });

  test("give the lines of many requests at once", async () => {
    const ids = Object.keys(await oracle.counts("", "traceId"));
    const linesOf = async ({ reader }) =>
      gists((await reader.page({ range: ALL_TIME, where: equals("traceId", ...ids), limit: 5000 })).events);
    expect([ids.length, await linesOf(cluster)]).toEqual([100, await linesOf(oracle)]);
  });

  test("give the same groups and figures", async () => {
    const edges = [0, 1, 2, 3].map((i) => from + i * 50_000);
    for (const by of [["service", "level"], ["error.hash"], ["status", { buckets: "time", edges }], ["route"]]) {
      expect(await cluster.counts("", ...by)).toEqual(await oracle.counts("", ...by));
    }
    const [actual, expected] = await Promise.all(
      [cluster, oracle].map(({ reader }) => readRed(reader, { range: ALL_TIME, where: ALWAYS }, { buckets: 0 })),
    );
    const near = (value) => expect.toSatisfy((other) => Math.abs(other - value) <= 2 + value / 10);
    expect(actual.services).toEqual(
      expected.services.map((red) => ({ ...red, p50: near(red.p50), p95: near(red.p95), p99: expect.any(Number) })),
    );
  });

  test.runIf(ship === shipDecoded)("are counted right when the cluster must do most of it", async () => {
    const frugal = querying(await openStore(prefix, { scanLimit: 1000 }));
    const json = "(source:*web* or source:*catalog* or source:*billing* or source:*shipping*)";
    for (const [query, ...by] of [
      ["", "service", "level", "kind"],
      ["status>=500", "service"],
      ["durationMs>40", "kind"],
      ["error.hash:*", "error.hash"],
    ]) {
      const scoped = query ? `${json} and ${query}` : json;
      expect(await frugal.counts(scoped, ...by)).toEqual(await oracle.counts(scoped, ...by));
    }
    expect([await oracle.count(json), frugal.codes()]).toEqual([
      expect.toSatisfy((count) => count > 1000),
      expect.not.arrayContaining(["scan_capped"]),
    ]);
    await frugal.store.close();
  });

  test("sort by a field that is not indexed", async () => {
    const durations = async ({ find }) =>
      (await find("kind:request", { limit: 200, sortBy: { field: "durationMs", descending: true } })).map(
        ({ durationMs }) => durationMs,
      );
    expect(await durations(cluster)).toEqual(await durations(oracle));
  });

  test("have the same secrets redacted", async () => {
    const leaks = await oracle.counts("", "service", ".spoor.redacted");
    expect(Object.keys(leaks).length).toBeGreaterThan(0);
    expect(await cluster.counts("", "service", ".spoor.redacted")).toEqual(leaks);
    expect(cluster.codes().filter((code) => code !== "guessed_unit")).toEqual([]);
  });
});
