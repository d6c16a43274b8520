import { beforeAll, describe, expect, it } from "vitest";
import { simulateFiles } from "@/lib/demo/simulate";
import { StoreReader } from "@/lib/store/reader";
import { parseSelection } from "@/lib/store/select";
import { storeWith } from "@/lib/store/testing/stores";
import { listRequests } from "@/lib/trace-search/list-requests";
import { readBreakdown } from "./service/breakdown";
import { readCallGraph } from "./map/call-graph";
import { findMarkers } from "./changes/markers";
import { readOverview } from "./overview/overview";
import { readServiceDetail } from "./service/detail";
import { layOutMap } from "./map/layout";

const MINUTE = 60_000;
const from = Date.UTC(2026, 4, 1, 12);
const range = { from, to: from + 9 * MINUTE };
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);
const readerOf = async (incident) =>
  new StoreReader(await storeWith(simulateFiles({ ...range, seed: 2, incident }).files));

let reader;
beforeAll(async () => void (reader = await readerOf("bad-instance")), 60_000);

const listed = async (params) =>
  (
    await listRequests(reader, {
      from: String(range.from),
      to: String(range.to),
      tz: "UTC",
      sort: "newest",
      limit: 1,
      ...params,
    })
  ).total;

describe("the overview", () => {
  it("compares with the period before, rates each service's health and points out the shift", async () => {
    const { current, previous, services, shift } = await readOverview(
      reader,
      { from: from + 4 * MINUTE, to: range.to },
      { objectives: [] },
    );
    expect(current.errors / current.requests).toBeGreaterThan((2 * previous.errors) / previous.requests);
    // The logs cover only four of the five minutes before.
    expect(previous.rate).toBeCloseTo(previous.requests / 240, 1);
    const health = Object.fromEntries(services.map((row) => [row.service, row.health]));
    expect(health).toMatchObject({ catalog: "failing", shipping: "healthy" });
    expect(Math.abs(shift.from - (from + 6 * MINUTE))).toBeLessThanOrEqual(30_000);
  });

  it("points out no shift while all is calm", async () => {
    expect((await readOverview(reader, { from, to: from + 6 * MINUTE }, { objectives: [] })).shift).toBeUndefined();
  });

  it("calls a service silent, also when it has no line in the range", async () => {
    const quiet = await readerOf("silent-service");
    for (const view of [range, { from: from + 6.1 * MINUTE, to: range.to }]) {
      const { services } = await readOverview(quiet, view, { objectives: [] });
      const health = Object.fromEntries(services.map((row) => [row.service, row.health]));
      expect(health).toMatchObject({ shipping: "silent", web: "failing" });
    }
  }, 60_000);

  it("calls all services silent when the logs have stopped and the range reaches the present", async () => {
    const now = range.to + 10 * MINUTE;
    const { services } = await readOverview(reader, { from, to: now }, { objectives: [], now });
    expect(new Set(services.map(({ health }) => health))).toEqual(new Set(["silent"]));
  });

  it("maps who calls whom, callers above callees", async () => {
    const { edges, nodes } = layOutMap(await readCallGraph(reader, range));
    expect(edges.map(({ caller, callee }) => `${caller}>${callee}`).sort()).toEqual(
      "billing>cardgate billing>ledgerpay edge>web orders>billing orders>promotions web>accounts web>catalog web>orders web>shipping".split(
        " ",
      ),
    );
    const yOf = (name) => nodes.find((node) => node.name === name).y;
    expect(edges.every(({ caller, callee }) => yOf(caller) < yOf(callee))).toBe(true);
    expect(nodes.filter(({ external }) => external).map(({ name }) => name)).toEqual(["cardgate", "ledgerpay"]);
  });

  it("marks a rolling release once, and not the first start", async () => {
    expect(await findMarkers(reader, range)).toMatchObject([{ service: "web", kind: "release" }]);
  });
});

describe("a service", () => {
  it.each(["route", "instance"])("by %s has counts that agree with the list of requests", async (by) => {
    const { parts, others } = await readBreakdown(reader, { service: "catalog", by, range }, {});
    expect([parts.length > 1, others]).toEqual([true, 0]);
    for (const { query: q, requests, errors } of parts) {
      expect([await listed({ service: "catalog", q }), await listed({ service: "catalog", q, status: "5xx" })]).toEqual(
        [requests, errors],
      );
    }
  });

  it("by dependency names its callees, with counts that agree with a search", async () => {
    const { parts } = await readBreakdown(reader, { service: "web", by: "dependency", range }, {});
    const worst = parts.toSorted((a, b) => b.errors - a.errors)[0];
    expect(worst).toMatchObject({ name: "catalog", address: "10.0.2.12:7100" });
    const selection = await parseSelection(reader, {
      q: `service:web and ${worst.query} and ${worst.errorQuery}`,
      to: String(range.to),
      tz: "UTC",
    });
    expect((await reader.aggregate(selection))[0].count).toBe(worst.errors);
  });

  it("that logs no calls has its dependencies estimated", async () => {
    const { parts, sampled } = await readBreakdown(reader, { service: "orders", by: "dependency", range }, {});
    expect([parts.map(({ name }) => name).sort(), sampled > 0]).toEqual([["billing", "promotions"], true]);
  });

  it("has every request in one status class and in one band of duration, with 499 apart", async () => {
    const { statuses, latency } = await readServiceDetail(reader, "edge", range, {});
    expect(statuses.map(({ name }) => name)).toContain("499");
    for (const { query: q, counts } of statuses) expect(sum(counts)).toBe(await listed({ service: "edge", q }));
    expect(sum(latency.counts.flat())).toBe(await listed({ service: "edge" }));
  });

  it.each([
    ["a percentage", [50, 50, 50], [0.5, 0.5, 0.5]],
    ["a count of microseconds that a restart sets back", [4e6, 34e6, 1e6], [undefined, 0.5, undefined]],
  ])("has its CPU read from %s", async (_, logged, expected) => {
    const stat = (cpu, i) =>
      JSON.stringify({
        name: "app",
        hostname: "h1",
        pid: 9,
        v: 0,
        level: 30,
        scope: "stat",
        msg: "stats",
        time: new Date(from + i * MINUTE),
        perf: { rss: 5e7, cpu },
      });
    const stats = new StoreReader(await storeWith({ "app.log": logged.map(stat).join("\n") }));
    const { usage } = await readServiceDetail(stats, "app", { from, to: from + 3 * MINUTE }, { buckets: 3 });
    expect(usage).toEqual([{ instance: "h1", memoryBytes: [5e7, 5e7, 5e7], cpu: expected }]);
  });
});
