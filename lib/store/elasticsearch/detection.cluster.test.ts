import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { useSkippingClock } from "@/testing/clock";
import { until } from "@/testing/wait.mjs";
import { RED_METRICS } from "@/lib/requests/count/figures";
import { querying } from "./testing/querying";
import { openStore, usePrefixes } from "./testing/cluster";
import { ES_URL, load, send } from "@/testing/cluster.mjs";
import { searchesAmong, startProxy } from "@/testing/proxy.mjs";
import { FILEBEAT_MAPPINGS } from "./testing/shippers";

const newPrefix = usePrefixes();
const T = Date.parse("2026-03-04T10:00:00Z");
const iso = (ms) => new Date(T + ms).toISOString();
const line = (msg, more) => ({ time: iso(0), level: "info", msg, ...more });

async function open(prefix, settings) {
  const store = await openStore(prefix, settings);
  onTestFinished(() => store.close());
  return querying(store);
}

/** One request, as four services with different field names log it. Every line is shipped long after it was logged. */
const SPELLINGS = {
  pino: (i, failed, ms) => ({
    time: iso(i),
    level: failed ? 50 : 30,
    service: "pino",
    req_id: `r${i}`,
    res: { statusCode: failed ? 503 : 200 },
    responseTime: ms,
  }),
  winston: (i, failed, ms) => ({
    timestamp: T + i,
    severity: failed ? "ERROR" : "INFO",
    fields: { service: "winston", requestId: `r${i}`, status: failed ? "500" : "200", duration_us: ms * 1000 },
  }),
  ecs: (i, failed, ms) => ({
    "@timestamp": iso(i),
    "log.level": failed ? "error" : "info",
    app: "ecs",
    trace: { id: `r${i}` },
    http: { response: { status_code: failed ? 502 : 200 } },
    event: { duration: ms * 1e6 },
  }),
  nginx: (i, failed, ms) => ({
    time: iso(i),
    app: "nginx",
    reqId: `r${i}`,
    status: failed ? 504 : 200,
    request_time: ms / 1000 + 0.0001,
    uri: "/a",
    remote_addr: "10.0.0.1",
  }),
};

describe("services with different field names, in one index", () => {
  const COUNT = 1200;
  const durationOf = (service, i) => (service === "ecs" ? 2000 + i : 1 + (i % 100));
  let cluster, proxy, prefix;
  beforeAll(async () => {
    prefix = newPrefix();
    const documents = Object.entries(SPELLINGS).flatMap(([service, write]) =>
      Array.from({ length: COUNT }, (_, i) => ({
        "@timestamp": iso(i + 9000),
        message: "done",
        ...write(i, i % 10 === 0, durationOf(service, i)),
      })),
    );
    await load(`${prefix}-apps`, documents, { settings: { number_of_shards: 2 } });
    proxy = await startProxy(ES_URL);
    // The limit is too low to scan them all, so a complete result must come from the cluster.
    cluster = querying(await openStore(prefix, { es: proxy.url, scanLimit: 1000 }));
  });
  afterAll(() => Promise.all([cluster.store.close(), proxy.close()]));

  const each = (count) => ({ pino: count, winston: count, ecs: count, nginx: count });

  test("mean the same by level, status, duration, id and time", async () => {
    expect(await cluster.counts("level:error", "service")).toEqual(each(120));
    expect(await cluster.counts("status>=500", "service")).toEqual(each(120));
    expect(await cluster.counts("durationMs>90.5", "service")).toEqual({ ...each(120), ecs: COUNT });
    expect(await cluster.counts("traceId:R7", "service")).toEqual(each(1));
    expect(await cluster.count("", { from: T + 100, to: T + 200 })).toBe(400);
    expect(cluster.codes()).toEqual([]);
  });

  test("have RED computed by the cluster, with no document read", async () => {
    await cluster.count();
    proxy.requests.length = 0;
    const rows = await cluster.aggregate("kind:request", { by: [{ terms: "service", size: 9 }], metrics: RED_METRICS });
    expect(
      searchesAmong(proxy.requests).filter(({ body }) => body.size && body.sort?.some?.((key) => key._seq_no)),
    ).toEqual([]);
    expect(rows.map(({ count, values }) => [count, values.errors])).toEqual(Array(4).fill([COUNT, 120]));
    for (const { keys, values } of rows)
      expect(Math.abs(values.p95 - (keys[0] === "ecs" ? 3140 : 95.5))).toBeLessThan(3);
  });

  test("have their durations merged, not their percentiles averaged", async () => {
    const [{ values }] = await cluster.aggregate("", { metrics: RED_METRICS });
    expect(Math.abs(values.p50 - 67)).toBeLessThan(2);
    expect(Math.abs(values.p95 - 2960)).toBeLessThan(10);
  });

  test("say what share was scanned when the cluster cannot aggregate them and there are too many", async () => {
    const capped = querying(cluster.store);
    expect(await capped.counts("service:nginx", "route")).toEqual({ "/a": 1000 });
    expect(capped.reader.warnings).toEqual([
      { code: "scan_capped", message: expect.stringContaining("1,000 of 1,200 documents (83.3%)") },
    ]);
  });

  test("are described with each choice and its evidence", async () => {
    const { families } = await cluster.store.describe(cluster.reader);
    expect(families).toMatchObject([{ name: `${prefix}-apps`, documents: 4 * COUNT }]);
    const choice = (fact, from, evidence) => expect.objectContaining({ fact, from, evidence, computed: true });
    expect(families[0].choices).toEqual(
      expect.arrayContaining([
        choice("time", "timestamp", "long"),
        choice("request id", "fields.requestId", "text with .keyword"),
        choice("duration", "request_time", "float, in s"),
        choice("duration", "event.duration", "long, in ns"),
      ]),
    );
  });
});

test("JSON, ECS and unparsed documents of one index make one timeline", async () => {
  const prefix = newPrefix();
  const shipped = (file, message) => ({
    "@timestamp": iso(2500),
    log: { file: { path: `/var/log/${file}` }, offset: 1 },
    message,
  });
  const documents = [
    { "@timestamp": iso(2500), ...line("in json", { time: iso(10), name: "web", v: 0, request: { id: "a1b2c3" } }) },
    {
      "@timestamp": iso(20),
      log: { level: "warn" },
      service: { name: "pay" },
      http: { request: { id: "a1b2c3" } },
      message: "in ecs",
    },
    shipped("cart.app.log", "[2026-03-04 10:00:00.030][7][a1b2c3][] in a line"),
    shipped("cart.app.log", "[2026-03-04 10:00:00.040][7][other][] mentions a1b2c3"),
  ];
  await load(`${prefix}-filebeat`, documents, { mappings: FILEBEAT_MAPPINGS });
  const events = await (await open(prefix)).find("traceId:a1b2c3");
  expect(events.map(({ time, service, message }) => [time - T, service, message])).toEqual([
    [10, "web", "in json"],
    [20, "pay", "in ecs"],
    [30, "cart", "in a line"],
  ]);
});

test("scanned documents are cached, until their slice of time gains a document", async () => {
  const prefix = newPrefix();
  const documents = (minute, length) =>
    Array.from({ length }, () => line("x", { time: iso(minute * 60_000), url: "/a/1" }));
  await load(`${prefix}-a`, [...documents(0, 200), ...documents(1, 200)]);
  const proxy = await startProxy(ES_URL);
  onTestFinished(proxy.close);
  const cluster = await open(prefix, { es: proxy.url });
  const reads = () =>
    searchesAmong(proxy.requests.splice(0)).filter(({ body }) => body.sort?.some?.((key) => key._seq_no));
  expect([await cluster.counts("", "route"), reads().length]).toEqual([{ "/a/:id": 400 }, 1]);
  expect([await cluster.counts("", "route"), reads().length]).toEqual([{ "/a/:id": 400 }, 0]);
  await load(`${prefix}-a`, documents(1, 1));
  expect(await cluster.counts("", "route")).toEqual({ "/a/:id": 401 });
  expect(JSON.stringify(reads())).toContain(`"gte":${T + 60_000}`);
});

test("reads daily indices and filtered aliases, each document once", async () => {
  const prefix = newPrefix();
  await load(`${prefix}-web-2026.03.03`, [line("monday")], { aliases: { [`${prefix}-web`]: {} } });
  await load(`${prefix}-web-2026.03.04`, [line("tuesday")]);
  await load(`${prefix}.hidden`, [line("ours", { team: "a" }), line("theirs", { team: "b" })], {
    aliases: { [`${prefix}-team`]: { filter: { term: { team: "a" } } } },
  });
  const cluster = await open(prefix);
  expect((await cluster.messages("")).sort()).toEqual(["monday", "ours", "tuesday"]);
  const { families } = await cluster.store.describe(cluster.reader);
  expect(families.map(({ name, kind, indices }) => [name, kind, indices.length])).toEqual([
    [`${prefix}-team`, "alias", 1],
    [`${prefix}-web`, "indices", 2],
  ]);
});

const CATALOG_REFRESH_MS = 5000;

test("notices a new index and a new field without a restart", async () => {
  const skip = useSkippingClock();
  const prefix = newPrefix();
  const cluster = await open(prefix);
  expect([await cluster.count(), cluster.codes()]).toEqual([0, ["no_indices"]]);
  await load(`${prefix}-a`, [line("first")]);
  skip(CATALOG_REFRESH_MS);
  await until(async () => (await cluster.count()) === 1);
  await load(`${prefix}-a`, [line("second", { reqId: "new-id" })]);
  skip(CATALOG_REFRESH_MS);
  await until(async () => (await cluster.count("traceId:new-id")) === 1);
  expect(await cluster.reader.fields()).toContainEqual({ name: "reqId", type: "keyword" });
});

test("with no pattern, takes what looks like logs and says what it skipped", async () => {
  const prefix = newPrefix();
  await load(`${prefix}-app`, [line("a log")]);
  await load(`${prefix}-products`, [{ title: "lamp", price: 3 }]);
  await load(`${prefix}-old`, [line("closed")]);
  await send("POST", `/${prefix}-old/_close`);
  // Other tests share the server, so the proxy shows Spoor only this test's indices.
  const proxy = await startProxy(ES_URL, {
    rewrite: (url) => url.replace("/_resolve/index/*", `/_resolve/index/${prefix}-*`),
  });
  onTestFinished(proxy.close);
  const cluster = await open(prefix, { es: proxy.url, index: undefined });
  expect([await cluster.messages(""), cluster.codes()]).toEqual([["a log"], ["index_skipped"]]);
  const { skipped } = await cluster.store.describe(cluster.reader);
  expect(skipped.map(({ name }) => name)).toEqual([`${prefix}-old`, `${prefix}-products`]);
});

test("guesses a unit from the values and says so, until spoor.yaml states the fields and the unit", async () => {
  const prefix = newPrefix();
  const stack = "Error: no\n    at f (/app/a.js:1:1)";
  await load(`${prefix}-odd`, [
    {
      "@timestamp": iso(5000),
      when: iso(0),
      prio: "warning",
      ticket: "t-1",
      code: 200,
      duration: 0.25,
      spent: 7000,
      stack,
      md5: "feed",
    },
  ]);
  const guessing = await open(prefix);
  expect(await guessing.find("durationMs:250")).toMatchObject([{ time: T + 5000 }]);
  expect(guessing.codes()).toEqual(["guessed_unit"]);
  const fields = {
    time: "when",
    level: "prio",
    requestId: "ticket",
    status: "code",
    duration: "spent",
    errorHash: "md5",
  };
  const told = await open(prefix, { indices: [{ match: "*-odd", fields, durationUnit: "us", service: "legacy" }] });
  const query = "durationMs:7 and traceId:t-1 and level:warn and status:200 and service:legacy";
  expect(await told.find(query)).toMatchObject([{ time: T, error: { hash: "feed" } }]);
  expect([await told.counts(query, "error.hash"), told.codes()]).toEqual([{ feed: 1 }, []]);
});

test("takes times that name no zone in the configured one, whatever the cluster made of them", async () => {
  const prefix = newPrefix();
  await load(`${prefix}-dated`, [line("dated", { time: "2026-03-04T18:00:00.000" })]);
  await load(`${prefix}-text`, [line("text", { time: "2026-03-04 18:00:01" })]);
  const cluster = await open(prefix, { tz: "Asia/Shanghai" });
  expect(await cluster.messages("", { range: { from: T, to: T + 2000 } })).toEqual(["dated", "text"]);
  expect(await cluster.count("", { from: T + 2000, to: T + 86_400_000 })).toBe(0);
});

test("shows no secret, in events or in groups, and finds nothing by one", async () => {
  const prefix = newPrefix();
  await load(`${prefix}-a`, [
    line("mail ann@example.com", {
      password: "hunter2-x",
      to: "bob@example.com",
      user: "eve@example.com",
      url: "/in?token=abcdef123456",
    }),
  ]);
  const cluster = await open(prefix);
  const groups = await Promise.all([".password", ".to", "user", "path"].map((field) => cluster.counts("", field)));
  const shown = JSON.stringify([await cluster.find(), groups, await cluster.store.describe(cluster.reader)]);
  expect(shown).toContain("[redacted");
  expect(shown).not.toMatch(/hunter2|example\.com|abcdef123456/);
  expect(await cluster.count("password:hunt* or to:bob* or hunter2")).toBe(0);
});
