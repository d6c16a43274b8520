import { describe, expect, it } from "vitest";
import { simulateFiles } from "@/lib/demo/simulate";
import { StoreReader } from "@/lib/store/reader";
import { parseSelection } from "@/lib/store/select";
import { storeWith } from "@/lib/store/testing/stores";
import { readRed } from "./red";

const START = Date.UTC(2026, 4, 1, 12);
const lines = (count, write) => Array.from({ length: count }, (_, i) => write(i)).join("\n");
const json = (service, i, more = {}) =>
  JSON.stringify({
    timestamp: new Date(START + i * 1000 + 500),
    level: "info",
    service,
    message: "handled",
    requestId: `id-${i}-x`,
    method: "GET",
    url: `/items/${i}`,
    status: 200,
    durationMs: 20,
    ...more,
  });
const combined = (i, extras = "") =>
  `10.0.0.1 - - [01/May/2026:12:00:${String(i).padStart(2, "0")} +0000] "GET /items/${i} HTTP/1.1" 200 5 "-" "curl"${extras}`;

async function redOf(files, params = {}, options = {}) {
  const reader = new StoreReader(await storeWith(files));
  const red = await readRed(reader, await parseSelection(reader, { tz: "UTC", ...params }), options);
  return { ...red, counts: Object.fromEntries(red.services.map(({ service, requests }) => [service, requests])) };
}

describe("on the simulated shop", () => {
  const { files, truth } = simulateFiles({ from: START, to: START + 240_000, seed: 3, incident: "slow-dependency" });

  it("counts a request once for each service, and once at the edge for the system", async () => {
    const { services, total } = await redOf(files);
    expect(
      Object.fromEntries(services.map(({ service, requests, errors }) => [service, { requests, errors }])),
    ).toEqual(truth.services);
    expect(services.filter(({ edge }) => edge).map(({ service }) => service)).toEqual(["edge"]);
    expect(total).toMatchObject(truth.services.edge);
    expect(total.series.reduce((sum, { requests }) => sum + requests, 0)).toBe(total.requests);
  });

  it("totals a query at the outermost services that it matches", async () => {
    const { orders, catalog, accounts } = truth.services;
    expect((await redOf(files, { q: "service:(orders or billing)" })).total.requests).toBe(orders.requests);
    expect((await redOf(files, { q: "service:(catalog or accounts)" })).total.requests).toBe(
      catalog.requests + accounts.requests,
    );
  });
});

describe("the edge", () => {
  it("is found by evidence, whatever the services are called, and may be several", async () => {
    const { total } = await redOf({
      "a.log": lines(20, (i) => json(i % 2 ? "db" : "mobile", i, { durationMs: 50 })),
      "b.log": lines(20, (i) => json("nginx", i)),
    });
    expect(total).toMatchObject({ requests: 20, p50: 50 });
  });

  it("is a proxy that logs no ids, when there is one", async () => {
    const { total, counts } = await redOf({
      "front.access.log": lines(30, combined),
      "app.log": lines(20, (i) => json("app", i)),
    });
    expect([total.requests, counts.app]).toEqual([30, 20]);
  });
});

describe("a service with two lines for one request", () => {
  it("counts once when they are in two formats", async () => {
    const { counts } = await redOf({
      "app.access.log": lines(20, combined),
      "app.log": lines(20, (i) => json("app", i)),
    });
    expect(counts).toEqual({ app: 20 });
  });

  it("counts once when they differ only in wording", async () => {
    const { counts } = await redOf({
      "app.log": lines(20, (i) => `${json("app", i)}\n${json("app", i, { message: "audit entry" })}`),
    });
    expect(counts).toEqual({ app: 20 });
  });

  it("is not mistaken for one that is called twice, or has two kinds of request", async () => {
    const again = (i) => json("app", i, { timestamp: new Date(START + i * 1000 + 530) });
    const other = (i) => json("app", i + 30, { message: "streamed" });
    const { counts } = await redOf({ "app.log": lines(20, (i) => [json("app", i), again(i), other(i)].join("\n")) });
    expect(counts).toEqual({ app: 60 });
  });
});

it("gives an unfinished bucket the rate of the part that has passed", async () => {
  const range = { from: String(START), to: String(START + 60_000) };
  const { total } = await redOf({ "app.log": lines(34, (i) => json("app", i)) }, range, {
    buckets: 6,
    now: START + 34_000,
  });
  expect(total.series.map(({ rate }) => rate)).toEqual([1, 1, 1, 1, undefined, undefined]);
  expect(total.series.map(({ unfinished }) => Boolean(unfinished))).toEqual([false, false, false, true, true, true]);
});

it("takes only 5xx for errors, and has no durations where the lines have none", async () => {
  const text = lines(4, (i) => combined(i).replace(" 200 ", ` ${[200, 404, 499, 503][i]} `));
  expect((await redOf({ "web.log": text })).total).toMatchObject({ requests: 4, errors: 1, p95: undefined });
});
