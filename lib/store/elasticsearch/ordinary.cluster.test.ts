// Lines of services that have no access log, in other people's indices.
import { expect, onTestFinished, test } from "vitest";
import { ALWAYS, anyOf, equals } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { allPages } from "../testing/stores";
import { querying } from "./testing/querying";
import { openStore, usePrefixes } from "./testing/cluster";
import { load } from "@/testing/cluster.mjs";
import { FILEBEAT_MAPPINGS } from "./testing/shippers";

const newPrefix = usePrefixes();
const T = Date.parse("2026-03-04T10:00:00Z");
const iso = (ms) => new Date(T + ms).toISOString();
const times = (length, make) => Array.from({ length }, (_, i) => make(i));
/** It begins and ends with a digit, which the standard analyser joins across a comma. */
const hex = (kind, i, length = 32) => `${kind}abc`.padEnd(length - 6, "d") + String(i).padStart(6, "0");

async function over(indices, settings) {
  const prefix = newPrefix();
  for (const [name, documents] of Object.entries(indices))
    await load(`${prefix}-${name}`, documents, { settings: { number_of_shards: 2 }, mappings: FILEBEAT_MAPPINGS });
  const store = await openStore(prefix, { scanLimit: 1000, ...settings });
  onTestFinished(() => store.close());
  return querying(store);
}

const shipped = (path, i, message, more) => ({
  "@timestamp": iso(i + 1000),
  log: { file: { path }, offset: i },
  message,
  ...more,
});
const spring = (i, text) =>
  `${iso(i)}  INFO 7 --- [cart] [nio-8080-exec-${i % 3}] [${hex(1, i)}-${hex(2, i, 16)}] c.e.Cart : ${text}`;
const spans = { spans: { op: "distinct", field: "spanId" } };

test("ids, threads and processes are found inside unparsed lines, among more lines than may be scanned", async () => {
  const cluster = await over({
    a: [
      ...times(1200, (i) => shipped("/logs/cart.log", i, spring(i, `Received GET /a with X-Request-ID ${hex(3, i)}`))),
      ...times(40, (i) =>
        shipped(
          "/logs/access.log",
          i,
          `10.0.0.1 - - [04/Mar/2026:10:00:00 +0000] "GET /a HTTP/1.1" 200 5 "-" "curl" ${hex(3, i)} 0.020`,
        ),
      ),
      ...times(40, (i) =>
        shipped(
          "/logs/x.log",
          i,
          `${iso(i)}  INFO [stock,${hex(1, i)},${hex(4, i, 16)}] 9 --- [main] c.e.Stock : counted`,
        ),
      ),
    ],
  });
  const services = async (query) => (await cluster.find(query)).map(({ service }) => service).sort();
  expect(await services(`traceId:${hex(1, 7)}`)).toEqual(["cart", "stock"]);
  expect(await services(`traceId:${hex(3, 7)}`)).toEqual(["cart", "nginx"]);
  expect(await cluster.counts(`spanId:${hex(4, 7, 16)}`, "service", "pid", "thread")).toEqual({ "stock,9,main": 1 });
  expect([await cluster.count("service:stock"), await cluster.count("service:nginx")]).toEqual([40, 40]);
  expect(cluster.codes()).toEqual([]);
});

test("many ids are found at once where a comma joins them to the next", async () => {
  const line = (i) =>
    shipped("/logs/x.log", i, `${iso(i)}  INFO [stock,${hex(1, i)},${hex(4, i, 16)}] 9 --- [main] c.e.Stock : counted`);
  const { reader } = await over({ a: times(60, line) });
  const ids = times(40, (i) => hex(1, i));
  const where = anyOf(equals("traceId", ...ids), equals("otherId", ...ids));
  expect(await allPages(reader, { range: ALL_TIME, where, limit: 100 })).toHaveLength(40);
});

test("a share of unparsed lines is picked by the cluster, so the scan limit does not cut it", async () => {
  const { reader, codes } = await over({ a: times(3000, (i) => shipped("/logs/cart.log", i, spring(i, "counted"))) });
  const picked = async (where, limit) =>
    (await allPages(reader, { range: ALL_TIME, where, limit, share: 0.2 })).map(({ position }) => position);
  const all = await picked(ALWAYS, 1000);
  // The tolerance is five standard deviations.
  for (const early of [true, false])
    expect(Math.abs(all.filter((i) => i < 1500 === early).length - 300)).toBeLessThan(78);
  expect(await picked(equals("thread", "nio-8080-exec-1"), 70)).toEqual(all.filter((i) => i % 3 === 1));
  expect(codes()).toEqual([]);
});

const logged = (i, more) => ({ "@timestamp": iso(i), level: "INFO", service: "cart", message: "counted", ...more });

test("the cluster counts spans in their own fields, past its usual precision and without ids of all zeros", async () => {
  const traced = (i) =>
    logged(i, { trace_id: hex(1, i), span_id: hex(2, i, 16), thread_name: `exec-${i % 2}`, pid: 7 });
  const idle = logged(0, { trace_id: "0".repeat(32), span_id: "0".repeat(16), thread_name: "main", pid: 7 });
  const named = logged(0, { ...traced(0), message: `Received GET /a with X-Request-ID ${hex(3, 0)}` });
  const cluster = await over({ a: [...times(7000, traced), idle, named] });
  const [row] = await cluster.aggregate("spanId:* and pid:7", { by: [{ terms: "service", size: 9 }], metrics: spans });
  expect(row.count).toBe(7001);
  expect(Math.abs(row.values.spans - 7000)).toBeLessThan(4);
  expect(await cluster.counts("not traceId:*", "thread")).toEqual({ main: 1 });
  expect(await cluster.messages(`traceId:${hex(3, 0)}`)).toEqual([named.message]);
  expect(cluster.codes()).toEqual([]);
});

test("spans that two families share are counted once, or else the count is said to be too low", async () => {
  const lines = (from, length) =>
    times(length, (i) => logged(i, { trace_id: hex(1, i), span_id: hex(2, from + i, 16) }));
  const cluster = await over({ a: lines(0, 600), b: lines(100, 600) });
  const count = async (range) =>
    (await cluster.aggregate("", { range, by: [{ terms: "service", size: 9 }], metrics: spans }))[0].values.spans;
  expect([await count({ from: T, to: T + 300 }), cluster.codes()]).toEqual([400, []]);
  expect([await count(ALL_TIME), cluster.codes()]).toEqual([600, ["distinct_too_low"]]);
});

test("errors with no id are sought only near their window, in parsed and in unparsed lines", async () => {
  const cluster = await over({
    a: times(1500, (i) =>
      logged(i * 1000, { message: "TypeError: no cart\n    at total (/srv/cart.js:4:9)", level: "ERROR" }),
    ),
    b: times(1500, (i) => shipped("/logs/cart.log", i * 1000, `${iso(i * 1000)} ERROR no cart`)),
  });
  const [query, range] = ["service:cart and not traceId:* and level:error", { from: T + 100_000, to: T + 103_000 }];
  expect(await cluster.find(query, { range })).toHaveLength(6);
  expect([await cluster.count(query, range), cluster.codes()]).toEqual([6, []]);
});

test("a pod is the instance, and its workload is the service that nothing else names", async () => {
  const pod = (name, container) => ({
    service: undefined,
    host: { name: "node-1" },
    kubernetes: { pod: { name }, container: { name: container } },
  });
  const path = `/var/log/containers/mail-6f7d8c9b5-q4wzt_shop_app-${"a".repeat(64)}.log`;
  const cluster = await over({
    a: [
      ...times(1100, (i) => logged(i, pod("cart-7d9c6b5f4-x2k8p", "app"))),
      logged(0, pod("cart-7d9c6b5f4-x2k8p", "envoy")),
      logged(0, pod("stock-0")),
    ],
    b: [shipped(path, 0, `${iso(0)} INFO sent`, { host: { name: "node-1" } })],
  });
  expect(await cluster.counts("", "service", "host")).toEqual({
    "cart,cart-7d9c6b5f4-x2k8p": 1100,
    "envoy,cart-7d9c6b5f4-x2k8p": 1,
    "stock,stock-0": 1,
    "mail,mail-6f7d8c9b5-q4wzt": 1,
  });
  expect([await cluster.count("service:mail"), cluster.codes()]).toEqual([1, []]);
});
