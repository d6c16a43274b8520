import { afterAll, beforeAll, expect, test } from "vitest";
import { ALWAYS, equals, exists } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { sampleRequests } from "../sample";
import { T0 } from "../testing/lines";
import { fetchRequest, findRequestId, addAdoptedLines } from "./gather";

const iso = (at) => new Date(T0 + at).toISOString();
const trace = (n) => n.toString(16).padStart(32, "f");
const proxyId = (n) => n.toString(16).padStart(32, "b");
const clock = (at) => `04/Mar/2030:${iso(at).slice(11, 19)} +0000`;

function spring(at, thread, n, text, level = " INFO") {
  const ids = n === undefined ? " ".repeat(49) : `${trace(n)}-${trace(n).slice(16)}`;
  return `${iso(at)} ${level} 7 --- [orders] [nio-8080-exec-${thread}] [${ids}] c.e.Orders : ${text}`;
}
const unhandled = (at, thread, text) =>
  `${spring(at, thread, undefined, "Servlet.service() for servlet [app] threw exception", "ERROR")}\n\njava.lang.IllegalStateException: ${text}\n\tat c.e.Orders.place(Orders.java:9)`;
const morgan = (at, n, status) =>
  `::1 - - [${clock(at)}] "GET /orders/${n} HTTP/1.1" ${status} 9 "-" "curl" ${proxyId(n)}`;
const nginx = (at, n, status) => `${morgan(at, n, status)} 0.050`;
const stack = (text) => `TypeError: ${text}\n    at show (/srv/web/server.js:3:9)`;
const nest = (text) => `[Nest] 7  - 03/04/2030, 12:00:01 PM   ERROR [ExceptionsHandler] ${text}\n${stack(text)}`;

const BUSY = { from: T0 + 3_600_000, to: T0 + 3_800_000 };
/** Every tenth request throws, and all of them in one burst of five seconds. */
const throws = (n) => n % 10 === 0 || (n >= 1500 && n < 1550);
const busy = Array.from({ length: 2000 }, (_, i) => {
  const [n, at] = [1000 + i, 3_600_000 + i * 100];
  return [
    spring(at, i % 7, n, "Placing"),
    throws(n) ? unhandled(at + 9, i % 7, `of ${n}`) : spring(at + 9, i % 7, n, "Placed"),
  ];
});

let store;
const reader = () => new StoreReader(store);
beforeAll(async () => {
  store = await storeWith({
    "orders.log": [
      spring(100, 1, 1, `Received GET /orders/1 with X-Request-ID ${proxyId(1)}`),
      spring(105, 2, 2, "Placing"),
      spring(106, 2, undefined, "A library speaks"),
      spring(110, 2, 2, "Placed"),
      unhandled(120, 1, "first"),
      spring(200, 2, 3, "Placing"),
      unhandled(220, 2, "third"),
      unhandled(900, 2, "of a request that wrote no line"),
      spring(1000, 3, 4, `Received GET /orders/4 with X-Request-ID ${proxyId(4)}`),
      unhandled(9000, 3, "long after the answer"),
      ...busy.flat(),
    ].join("\n"),
    "edge.log": [nginx(150, 1, 500), nginx(1050, 4, 200)].join("\n"),
    "web.log": [
      morgan(0, 5, 502),
      morgan(0, 6, 500),
      morgan(0, 7, 200),
      stack("sixth"),
      morgan(0, 8, 500),
      morgan(0, 9, 500),
      stack("eighth"),
      stack("ninth"),
    ].join("\n"),
    "api.log": [morgan(1000, 10, 500), nest("eleventh"), morgan(1000, 11, 500)].join("\n"),
  });
});
afterAll(() => store.close());

const linesOf = async (id) => addAdoptedLines(reader(), (await fetchRequest(reader(), id)).events);
const adoptedBy = async (id) =>
  (await linesOf(id)).flatMap(({ adopted, error, message }) =>
    adopted ? `${adopted}: ${error?.message ?? message}` : [],
  );

test("either id of a request gives the same lines", async () => {
  const [byProxy, byTracer] = [await linesOf(proxyId(1)), await linesOf(trace(1))];
  expect(byProxy.map(({ service }) => service).sort()).toEqual(["edge", "orders", "orders"]);
  expect(byTracer).toEqual(byProxy);
});

test("a thread's line with no id goes to the request that the thread was serving, and to no other", async () => {
  const adopted = await Promise.all([1, 2, 3, 4].map((n) => adoptedBy(trace(n))));
  expect(adopted).toEqual([["thread: first"], ["thread: A library speaks"], ["thread: third"], []]);
});

test("Express's stack goes to the failure before it, and Nest's to the one after it", async () => {
  const adopted = await Promise.all([5, 6, 7, 8, 9, 10, 11].map((n) => adoptedBy(proxyId(n))));
  expect(adopted.map(String)).toEqual([
    "",
    "neighbour: sixth",
    "",
    "neighbour: eighth",
    "neighbour: ninth",
    "",
    "neighbour: eleventh",
  ]);
});

test("findRequestId gives the request that adopts a stack", async () => {
  const { events } = await reader().page({
    range: { ...ALL_TIME, to: BUSY.from },
    where: exists("error.stack"),
    limit: 50,
  });
  const ids = await Promise.all(
    events.map(async (event) => [event.error.message, await findRequestId(reader(), event)]),
  );
  expect(Object.fromEntries(ids)).toMatchObject({
    first: trace(1),
    sixth: proxyId(6),
    eleventh: proxyId(11),
    "long after the answer": undefined,
  });
});

test.each([
  ["sampled by their lines", 120],
  ["sampled in memory", 400],
])("requests %s have their stacks and the right weights, and miss no burst", async (_, size) => {
  const strata = [
    { where: ALWAYS, size },
    { where: equals("level", "error"), size: 120 },
  ];
  const sample = await sampleRequests(reader(), { range: BUSY, strata });
  const numberOf = ({ lines }) => parseInt(lines[0].traceId.slice(-3), 16);
  const weightOf = (keep) => sample.filter((one) => keep(numberOf(one))).reduce((sum, { weight }) => sum + weight, 0);
  expect(sample.length).toBeLessThan(700);
  for (const one of sample)
    expect(one.lines[1].error?.message).toBe(throws(numberOf(one)) ? `of ${numberOf(one)}` : undefined);
  expect(Math.abs(weightOf(() => true) / 2000 - 1)).toBeLessThan(0.25);
  expect(Math.abs(weightOf(throws) / 245 - 1)).toBeLessThan(0.25);
  expect(Math.abs(weightOf((n) => n >= 1500 && n < 1550) / 50 - 1)).toBeLessThan(0.5);
});
