import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { simulateFiles } from "@/lib/demo/simulate";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { listRequests } from "@/lib/trace-search/list-requests";
import { fetchTimelines } from "@/lib/requests/build-timelines";
import { readSurroundings } from "./surroundings";
import { T0 } from "@/lib/requests/testing/lines";
import { MAX_REQUEST_LINES } from "@/lib/requests/gather/gather";
import { findTrace } from "./trace";

const RANGE = { from: T0, to: T0 + 600_000 };
const { files, truth } = simulateFiles({ ...RANGE, seed: 3, requestsPerSecond: 3, incident: "slow-dependency" });
const jsonLines = (...lines) =>
  lines.map((fields, i) => JSON.stringify({ time: T0 - 1e8 + i, level: "info", msg: "work", ...fields })).join("\n");
const done = (url, duration) => ({ method: "GET", url, status: 200, durationMs: duration });

let store;
const reader = () => new StoreReader(store);
beforeAll(async () => {
  store = await storeWith({
    ...files,
    "other.log": jsonLines(
      { service: "inner", traceId: "t-1", ...done("/b", 1) },
      { service: "outer", requestId: "r-1", traceId: "t-1", correlationId: "order-9", ...done("/a", 9) },
      { service: "outer", requestId: "r-2", correlationId: "order-9", ...done("/c", 4) },
      ...Array.from({ length: MAX_REQUEST_LINES + 1 }, () => ({ service: "batch", requestId: "huge" })),
    ),
  });
});
afterAll(() => store.close());

describe("findTrace", () => {
  test("gives each kind of request in the simulated shop one tree of the services that it reached", async () => {
    for (const { id, status, services, start } of Object.values(truth.samples).flat()) {
      const { spans, corrections } = await findTrace(reader(), id);
      expect(spans.filter(({ parentId }) => !parentId)).toMatchObject([{ service: "edge", status }]);
      expect(Math.abs(spans[0].start - start)).toBeLessThan(services.length > 1 ? 20 : 1000);
      expect(new Set(spans.map(({ service }) => service))).toEqual(new Set(services));
      expect(corrections).toEqual([]);
    }
  });

  test("includes nginx's error line, which has no id", async () => {
    const { events, spans } = await findTrace(reader(), truth.samples.retried[0].id);
    expect(events.filter(({ format }) => format === "nginx-error")).toMatchObject([{ spanId: spans[0].id }]);
  });

  test("finds a request by either of its ids, and several by their correlation id", async () => {
    for (const id of ["r-1", "t-1"]) {
      expect((await findTrace(reader(), id)).spans.map(({ service }) => service)).toEqual(["outer", "inner"]);
    }
    expect((await findTrace(reader(), "order-9")).spans).toHaveLength(2);
  });

  test("says where it looked for an unknown id", async () => {
    await expect(findTrace(reader(), "nope")).rejects.toMatchObject({
      status: 404,
      message: expect.stringContaining(store.label),
    });
  });

  test("warns when an id has too many lines", async () => {
    const capped = reader();
    expect((await findTrace(capped, "huge")).events).toHaveLength(MAX_REQUEST_LINES);
    expect(capped.warnings).toMatchObject([{ code: "capped", message: expect.stringContaining("20,000") }]);
  });
});

test("fetchTimelines gives the same spans for many requests at once", async () => {
  const ids = truth.samples.checkout.map(({ id }) => id);
  const timelines = await fetchTimelines(reader(), [...ids, "nope"], RANGE);
  expect([...timelines.keys()]).toEqual(ids);
  const parents = ({ spans }) => spans.map(({ id, parentId }) => [id, parentId]);
  expect(parents(timelines.get(ids[0]))).toEqual(parents(await findTrace(reader(), ids[0])));
});

describe("surroundings", () => {
  test("have the usual durations and a success of the same route that took about the median", async () => {
    const trace = await findTrace(reader(), truth.samples.affected[0].id);
    const { usual, typicalId } = await readSurroundings(reader(), trace, 0);
    const [typical] = (await findTrace(reader(), typicalId)).spans;
    expect(typical).toMatchObject({ name: trace.spans[0].name, failed: false });
    expect(typical.durationMs / usual[trace.spans[0].id].p50).toBeCloseTo(1, 0);
  });

  test("list the requests that share a correlation id", async () => {
    const { related } = await readSurroundings(reader(), await findTrace(reader(), "r-1"), 0);
    expect(related).toMatchObject([{ traceId: "r-2", path: "/c" }]);
  });
});

describe("listRequests", () => {
  const list = (search) =>
    listRequests(reader(), {
      from: String(T0),
      to: String(RANGE.to + 60_000),
      tz: "UTC",
      sort: "newest",
      limit: 50,
      ...search,
    });

  test("counts a request once, at the edge or at the service that is named", async () => {
    for (const service of [undefined, "orders"]) {
      const { total, errors, dots } = await list({ service });
      expect({ requests: total, errors }).toEqual(truth.services[service ?? "edge"]);
      expect(dots.reduce((sum, { count }) => sum + count, 0)).toBe(total);
    }
  });

  test("filters, sorts and pages", async () => {
    const search = { route: "/api/checkout", status: "ok", minMs: 100, sort: "slowest", limit: 5 };
    const first = await list(search);
    const requests = [...first.requests, ...(await list({ ...search, cursor: first.nextCursor })).requests];
    expect(new Set(requests.map(({ id }) => id)).size).toBe(10);
    expect(requests).toEqual(requests.toSorted((a, b) => b.durationMs - a.durationMs));
    expect(
      requests.every(({ service, status, durationMs }) => service === "edge" && status < 400 && durationMs >= 100),
    ).toBe(true);
  });

  test("lists the requests whose other lines match, when no request line does", async () => {
    const { total, byOtherLines, listed } = await list({ q: "kind:call and service:billing" });
    expect({ byOtherLines, listed }).toEqual({ byOtherLines: true, listed: ["edge"] });
    expect(total).toBeGreaterThan(10);
  });

  test("with no range, finds a request that ended after the last line that matches", async () => {
    const [{ id }] = truth.samples.checkout;
    const search = { q: `traceId:"${id}" and kind:call and service:billing`, from: undefined, to: undefined };
    expect(await list(search)).toMatchObject({ total: 1, requests: [{ traceId: id, service: "edge" }] });
  });
});
