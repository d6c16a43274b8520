import { describe, expect, it } from "vitest";
import { measure } from "@/lib/alerts/check/measure";
import { reportObjective } from "@/lib/alerts/objectives";
import { ALWAYS } from "@/lib/query/condition";
import { call, line, request, T0 } from "@/lib/requests/testing/lines";
import { openEmbeddedStore } from "@/lib/store/embedded/open";
import { StoreReader } from "@/lib/store/reader";
import { listRequests } from "@/lib/trace-search/list-requests";
import { readBreakdown } from "./service/breakdown";
import { readCallGraph } from "./map/call-graph";
import { readRed } from "./red";
import { layOutMap } from "./map/layout";

const MINUTE = 60_000;
const range = { from: T0, to: T0 + 60 * MINUTE };
const many = (count, write) => Array.from({ length: count }, (_, i) => write(i)).flat();
const sum = (points, figure) => points.reduce((total, point) => total + point[figure], 0);

async function readerOf(events) {
  const store = await openEmbeddedStore();
  await store.append(events.sort((a, b) => a.time - b.time).map((event) => ({ ...event, stream: event.source })));
  return new StoreReader(store);
}

async function redOf(events) {
  const { services, total } = await readRed(await readerOf(events), { range, where: ALWAYS });
  return { total, ...Object.fromEntries(services.map((row) => [row.service, row])) };
}

/** Two lines, `ms` apart. `unhandled` ends it with an error that has no id, and `caught` logs one midway. */
function visit(service, at, traceId, { ms = 40, spanId = `${service}${at}`, thread, unhandled, caught, host } = {}) {
  const span = { spanId: spanId ?? undefined, thread: thread ?? `exec-${at % 7}`, pid: "1" };
  const write = (offset, message, more) => line(service, at + offset, { traceId, span, message, host, ...more });
  const thrown = { level: "error", traceId: undefined, span: { ...span, spanId: undefined } };
  const error = { hash: "h", hashVersion: 1, basis: "stack", stack: "Boom\n\tat a.B.c(B.java:1)" };
  return [
    write(0, "Looking up the basket"),
    ...(caught ? [write(1, "No receipt was sent", { level: "error" })] : []),
    unhandled ? write(ms, "Servlet.service() threw exception", { ...thrown, error }) : write(ms, "Basket found"),
  ];
}

const recorded = (service, at, ms, traceId, more) => ({ ...request(service, at, ms, more), traceId });

describe("a service with no request lines", () => {
  it("is counted by its span ids, without its jobs or the errors that it recovered from", async () => {
    const { cart, total } = await redOf([
      ...many(50, (i) => visit("cart", i * 1000, `r${i >> 1}`, { unhandled: i % 10 === 0, caught: i % 5 < 2 })),
      ...many(9, (i) => visit("cart", i * 5000, `job${i}`, { thread: "scheduling-1", unhandled: true })),
    ]);
    expect(cart).toMatchObject({ requests: 50, errors: 5, p50: 40, countedFrom: ["span-ids"], lowerBounds: true });
    expect([cart.estimated, cart.edge, total.requests]).toEqual([undefined, true, 50]);
  });

  it("is counted by its request ids, and has no duration from single lines", async () => {
    const { cart } = await redOf(many(30, (i) => visit("cart", i * 1000, `r${i}`, { spanId: null }).slice(0, 1)));
    expect(cart).toMatchObject({ requests: 30, p50: undefined, p99: undefined, countedFrom: ["request-ids"] });
  });

  it("has its rare failures counted exactly among many requests, and each request in one bucket", async () => {
    const { cart } = await redOf(
      many(3000, (i) => visit("cart", i * 1003, `r${i}`, { ms: 900, unhandled: i % 500 === 7, caught: i % 100 === 3 })),
    );
    expect(cart).toMatchObject({ requests: 3000, errors: 6, p95: 900, estimated: ["requests", "durations"] });
    expect([sum(cart.series, "requests"), sum(cart.series, "errors")]).toEqual([3000, 6]);
  });

  it("has a flood of failures placed in its own minutes, beside errors that are caught all along", async () => {
    const { cart } = await redOf(
      many(3000, (i) => {
        const [first, last] = visit("cart", i * 1000, `r${i}`);
        if (i >= 2400) return [first, { ...last, level: "error" }];
        return [{ ...first, level: i % 4 ? "info" : "error" }, last];
      }),
    );
    expect(cart.estimated).toContain("errors");
    expect(Math.abs(cart.errors - 600)).toBeLessThan(100);
    expect(sum(cart.series.slice(0, 40), "errors")).toBe(0);
  });

  it("has the same counts when the middle of a long range is cached", async () => {
    const reader = await readerOf(many(2400, (i) => visit("cart", i * 1000 + 9, `r${i}`)));
    const aggregate = reader.store.aggregate.bind(reader.store);
    let scans = 0;
    reader.store.aggregate = async (asked, context) => {
      const [rows, long] = [await aggregate(asked, context), asked.range.to - asked.range.from > 30 * MINUTE];
      if (long && asked.metrics?.ids) scans++;
      // Only a range with very many lines is read in pieces.
      const isMiddle = long && !asked.by && asked.where.field === "service";
      return isMiddle ? rows.map((row) => ({ ...row, count: row.count * 100 })) : rows;
    };
    for (const seconds of [10, 11]) {
      const creeping = { from: T0 + seconds * 1000, to: T0 + 39 * MINUTE + seconds * 1000 };
      const { total } = await readRed(reader, { range: creeping, where: ALWAYS });
      expect([total.requests, total.series[20].requests, scans]).toEqual([2340, 60, 2]);
    }
  });

  it("is broken down by the route on its opening lines, and lists that route's requests", async () => {
    const reader = await readerOf(
      many(30, (i) => {
        const [first, last] = visit("cart", i * 1000, `r${i}`);
        const route = i % 3 ? "/carts/:id" : "/carts";
        return [{ ...first, kind: "request-start", http: { method: "GET", path: route, route } }, last];
      }),
    );
    const { parts } = await readBreakdown(reader, { service: "cart", by: "route", range }, {});
    expect(parts.map(({ name, requests }) => [name, requests])).toEqual([
      ["/carts/:id", 20],
      ["/carts", 10],
    ]);
    for (const service of ["cart", undefined]) {
      const { total, routes } = await listRequests(reader, { service, route: "/carts", tz: "UTC", limit: 5 });
      expect([total, routes.length]).toEqual([10, 2]);
    }
  });

  it("is broken down by instance", async () => {
    const reader = await readerOf(many(30, (i) => visit("cart", i * 1000, `r${i}`, { host: i % 3 ? "a" : "b" })));
    const { parts } = await readBreakdown(reader, { service: "cart", by: "instance", range }, {});
    expect(parts).toMatchObject([
      { name: "a", requests: 20 },
      { name: "b", requests: 10 },
    ]);
  });
});

describe("a service whose logging changes", () => {
  it("keeps the history of its ids when an access log begins", async () => {
    const { cart, total } = await redOf([
      ...many(300, (i) => visit("cart", i * 2000, `r${i}`, { unhandled: i < 3 })),
      ...many(100, (i) => recorded("cart", (i + 200) * 2000, 45, `r${i + 200}`)),
    ]);
    expect(cart).toMatchObject({ requests: 300, errors: 3, countedFrom: ["request-lines", "span-ids"] });
    expect([cart.partlyTimed, total.requests]).toEqual([true, 300]);
  });

  it.each([
    ["begins", (i) => i >= 2700],
    ["ends", (i) => i < 930],
    ["comes and goes", (i) => i >= 1210 && i < 1500],
  ])("is counted once throughout when a second request log %s", async (_, logsTwice) => {
    const { cart } = await redOf(
      many(3600, (i) => {
        const json = recorded("cart", i * 1000 + 400, 20, `r${i}`, { status: i % 20 ? 200 : 500 });
        const access = { ...json, id: `a${i}`, time: T0 + i * 1000, format: "combined", span: { coarse: true } };
        return [{ ...access, traceId: undefined, durationMs: undefined }, ...(logsTwice(i) ? [json] : [])];
      }),
    );
    expect(cart).toMatchObject({ requests: 3600, errors: 180 });
  });
});

/** Each request enters at `shop`, which calls `stock`, or at `stock` itself. */
const twoEntries = (count) =>
  many(count, (i) => [
    ...(i % 2 ? visit("shop", i * 1000, `r${i}`, { ms: 100, unhandled: i % 10 === 1 }) : []),
    ...visit("stock", i * 1000 + 20, `r${i}`),
  ]);

it("counts a request once for the system, wherever it enters", async () => {
  const { shop, stock, total } = await redOf(twoEntries(60));
  expect([shop.requests, stock.requests, shop.edge, stock.edge]).toEqual([30, 60, true, false]);
  expect(total).toMatchObject({ requests: 60, errors: 6, countedFrom: ["request-ids"] });
});

it("assumes that a proxy is in front of a service when no line joins their ids", async () => {
  const { total, cart } = await redOf(
    many(20, (i) => [
      recorded("edge", i * 1000, 60, `proxy${i}`, { proxy: true }),
      ...visit("cart", i * 1000 + 5, `t${i}`),
    ]),
  );
  expect([total.requests, cart.requests, cart.edge]).toEqual([20, 20, false]);
});

describe("the list of requests", () => {
  const params = { from: String(range.from), to: String(range.to), tz: "UTC", sort: "newest", limit: 100 };

  async function allRows(reader, more) {
    const rows = [];
    for (let cursor, first = true; first || cursor; first = false) {
      const page = await listRequests(reader, { ...params, ...more, cursor });
      rows.push(...page.requests);
      cursor = page.nextCursor;
    }
    return rows;
  }

  it("has each request once, in order, over pages that mix both kinds of record", async () => {
    const reader = await readerOf([...twoEntries(20), ...many(9, (i) => recorded("mail", i * 1700, 70, `m${i}`))]);
    const rows = await allRows(reader, { limit: 7 });
    expect([rows.length, new Set(rows.map(({ traceId }) => traceId)).size]).toEqual([29, 29]);
    expect(rows).toEqual(rows.toSorted((a, b) => b.time - a.time));
    expect(await allRows(reader, { status: "5xx" })).toMatchObject([{ traceId: "r11" }, { traceId: "r1" }]);
  });

  it("has them all when they are too many to read at once", async () => {
    const reader = await readerOf(many(2400, (i) => visit("cart", i * 300, `r${i}`, { ms: i % 3 ? 40 : 700 })));
    const rows = await allRows(reader, { limit: 1000, to: String(T0 + 13 * MINUTE) });
    expect([rows.length, new Set(rows.map(({ traceId }) => traceId)).size]).toEqual([2400, 2400]);
  });

  it("gives the same row for each id of a request", async () => {
    const reader = await readerOf(
      many(20, (i) => {
        const [first, last] = visit("shop", i * 1000 + 5, `trace${i}`, { ms: 80 });
        const joining = { ...first, traceId: `proxy${i}`, otherId: `trace${i}` };
        const entry = recorded("edge", i * 1000, 100, `proxy${i}`, { proxy: true });
        return [entry, joining, last, ...visit("stock", i * 1000 + 20, `trace${i}`)];
      }),
    );
    for (const q of ["traceId:proxy3", "traceId:trace3"]) {
      expect(await allRows(reader, { q })).toMatchObject([{ service: "edge", traceId: "proxy3" }]);
      expect(await allRows(reader, { q, service: "stock" })).toMatchObject([{ traceId: "trace3", durationMs: 40 }]);
    }
  });
});

describe("alerts on a service with no request lines", () => {
  const events = () => many(50, (i) => visit("cart", i * 1000, `r${i}`, { ms: 300, unhandled: i < 5 }));
  const measured = async (trigger) =>
    measure(
      await readerOf(events()),
      { query: "", window: "5m", minRequests: 20, ...trigger },
      { config: { tz: "UTC" } },
      T0 + 2 * MINUTE,
    );

  it("check its error rate, and say what it was counted from", async () => {
    const { verdict, value, summary } = await measured({ kind: "error-rate", threshold: 5 });
    expect([verdict, value]).toEqual(["breached", 10]);
    expect(summary).toContain("Counted from span ids");
  });

  it("can show that it is slow, but not that it is fast", async () => {
    expect(await measured({ kind: "p95", threshold: 200 })).toMatchObject({
      verdict: "breached",
      summary: expect.stringContaining("at least 300 ms"),
    });
    expect(await measured({ kind: "p95", threshold: 400 })).toMatchObject({ verdict: "unknown", endsFiring: true });
  });

  it("spend an objective's budget", async () => {
    const objective = { name: "Up", target: 80, window: 60 * MINUTE };
    const report = await reportObjective(await readerOf(events()), objective, T0 + 2 * MINUTE, "UTC");
    expect(report).toMatchObject({ requests: 50, bad: 5, attained: 90, countedFrom: ["span-ids"] });
  });
});

describe("the map", () => {
  const calling = (at, ms, traceId) => [
    recorded("shop", at, ms + 4, traceId),
    { ...call("shop", at + 2, ms, { path: "/pay", peerName: "bank" }), traceId },
  ];

  it("gives a burst its weight in the percentiles", async () => {
    const reader = await readerOf([
      ...many(1200, (i) => calling(i * 500, 10, `steady${i}`)),
      ...many(3000, (i) => calling(200_000 + i * 33, 900, `burst${i}`)),
    ]);
    const [{ p50, requests }] = (await readCallGraph(reader, range)).calls;
    expect([p50, Math.abs(requests - 4200) < 600]).toEqual([900, true]);
  });

  it("passes on the store's warnings", async () => {
    const { store } = await readerOf(many(5, (i) => calling(i * 500, 10, `r${i}`)));
    const aggregate = store.aggregate.bind(store);
    store.aggregate = (asked, context) => {
      context.warn({ code: "shards_failed", message: "A shard failed." });
      return aggregate(asked, context);
    };
    const reader = new StoreReader(store);
    await readCallGraph(reader, range);
    expect(reader.warnings).toMatchObject([{ code: "shards_failed" }]);
  });

  it("has no duration for a callee that writes one line", async () => {
    const reader = await readerOf(
      many(9, (i) => [recorded("shop", i * 1000, 90, `r${i}`), visit("stock", i * 1000 + 20, `r${i}`)[0]]),
    );
    expect((await readCallGraph(reader, range)).calls).toMatchObject([
      { callee: "stock", requests: 9, p95: undefined },
    ]);
  });

  it("leaves out the words that most names share", () => {
    const calls = ["a", "b", "c", "d"].map((name) => ({ caller: "gateway", callee: `acme-${name}-svc`, requests: 1 }));
    expect(layOutMap({ calls }).nodes.map(({ label }) => label)).toEqual(["gateway", "a", "b", "c", "d"]);
  });
});
