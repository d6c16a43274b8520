import { expect, test } from "vitest";
import { simulateFiles } from "@/lib/demo/simulate";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { adviseServices } from "./gaps";

const START = Date.parse("2026-03-04T10:00:00Z");
const iso = (n) => new Date(START + n * 100).toISOString();
const hex = (kind, n, length = 32) => kind + String(n).padStart(length - 1, "0");
const lines = (write, count = 30) => Array.from({ length: count }, (_, n) => write(n)).join("\n");

const combined = (client, rest = "") =>
  `${client} - - [04/Mar/2026:10:00:00 +0000] "GET /a HTTP/1.1" 200 5 "-" "curl"${rest}`;
const proxy = lines((n) => combined("10.0.0.1", ` ${hex("a", n)} 0.012`));
const spring = (n, ids, message = "Working") =>
  `${iso(n)}  INFO 7 --- [nio-8080-exec-1] ${ids ? `[${ids}] ` : ""}com.example.Api                          : ${message}`;
const traced = (n, span, message) => spring(n, `${hex("b", n)}-${hex(span, n, 16)}`, message);
const json = (write) => lines((n) => JSON.stringify(write(n)));

async function advise(files) {
  const store = await storeWith(files);
  return adviseServices(new StoreReader(store), ALL_TIME).finally(() => store.close());
}

const gapsOf = async (files) =>
  Object.fromEntries((await advise(files)).map(({ service, advice }) => [service, advice.flatMap(({ gaps }) => gaps)]));

test.each([
  ["stock nginx", { "access.log": lines(() => combined("10.0.0.1")) }, ["nginx"], [["requestIds", "durations"]]],
  ["nginx with an id and a time", { "access.log": proxy }, ["nginx"], []],
  [
    "stock Spring Boot",
    { "a.log": lines((n) => spring(n)) },
    ["Spring Boot"],
    [["requestIds"], ["status", "durations"]],
  ],
  ["Spring Boot with a tracer", { "a.log": lines((n) => traced(n, "c")) }, ["Spring Boot"], [["status", "durations"]]],
  [
    "a tracer beside a stock access log",
    { "a.log": lines((n) => traced(n, "c")), "a.access.log": lines(() => combined("10.0.0.1")) },
    ["Spring Boot"],
    [["requestLineIds", "durations"]],
  ],
  [
    "logback in Tomcat, with a request id",
    { "a.log": lines((n) => `${iso(n)} INFO [http-nio-80-exec-2] [${hex("a", n)}] com.example.Api - Working`) },
    ["Tomcat"],
    [["status", "durations", "spanIds"]],
  ],
  [
    "morgan's combined",
    { "a.log": lines((n) => combined("::ffff:10.0.0.1", ` ${hex("a", n)}`)) },
    ["morgan"],
    [["durations"]],
  ],
  [
    "morgan's combined, known by a stack",
    {
      "a.log": `${lines(() => combined("10.0.0.1"))}\nTypeError: no\n    at show (/srv/a.js:1:2)\n    at next (/srv/b.js:3:4)`,
    },
    ["morgan"],
    [["requestIds", "durations"]],
  ],
  [
    "morgan beside winston, which has no id",
    { "a.access.log": proxy, "a.log": json((n) => ({ level: "info", message: "Working", timestamp: iso(n) })) },
    ["morgan", "winston"],
    [["otherLineIds"]],
  ],
  [
    "pino alone",
    { "a.log": json((n) => ({ level: 30, time: START + n, pid: 7, hostname: "h", msg: "Working" })) },
    ["pino"],
    [["requestIds", "status", "durations"]],
  ],
  [
    "Nest",
    { "a.log": lines(() => "[Nest] 7  - 03/04/2026, 10:00:00 AM     LOG [CartService] Working") },
    ["Nest"],
    [["requestIds", "status", "durations"]],
  ],
  [
    "an access log of no known program",
    { "a.log": lines(() => combined("10.0.0.1")) },
    [],
    [["requestIds", "durations"]],
  ],
  [
    "Go's slog, which has pino's names",
    { "a.log": json((n) => ({ time: iso(n), level: "INFO", msg: "Working" })) },
    [],
    [["requestIds"], ["status", "durations"]],
  ],
  [
    "zerolog, which has winston's",
    { "a.log": json((n) => ({ level: "info", time: iso(n), message: "Working" })) },
    [],
    [["requestIds"], ["status", "durations"]],
  ],
])("%s gets one piece of advice for each change that it needs", async (_, files, loggers, gaps) => {
  const [found, ...others] = await advise(files);
  expect([found.loggers, found.advice.map((one) => one.gaps), others]).toEqual([loggers, gaps, []]);
});

test("services that share no id with the proxy get advice to link them", async () => {
  const files = {
    "access.log": proxy,
    "cart.log": lines((n) => traced(n, "c")),
    "stock.log": lines((n) => traced(n, "d")),
  };
  const [cart, nginx, stock] = await advise(files);
  expect(nginx.advice).toEqual([]);
  for (const { advice } of [cart, stock])
    expect(advice[1]).toMatchObject({ gaps: ["link"], title: "No id in common with nginx" });
});

test("one line with both ids among a request's many links the service, and those that it calls", async () => {
  const visit = (n) =>
    [traced(n, "c", `X-Request-ID ${hex("a", n)}`), lines((step) => traced(n, "c", `Step ${step}`), 400)].join("\n");
  const gaps = await gapsOf({
    "access.log": proxy,
    "cart.log": lines(visit),
    "stock.log": lines((n) => traced(n, "d")),
  });
  expect(gaps).toEqual({ nginx: [], cart: ["status", "durations"], stock: ["status", "durations"] });
});

test("a few ids are too few to say that a service is not linked", async () => {
  expect((await gapsOf({ "access.log": proxy, "cart.log": lines((n) => traced(n, "c"), 3) })).cart).not.toContain(
    "link",
  );
});

test("of the simulated shop, only the service with no access log lacks anything", async () => {
  const { promotions, ...others } = await gapsOf(simulateFiles({ from: START, to: START + 180_000 }).files);
  expect([promotions, Object.values(others).flat()]).toEqual([["status", "durations"], []]);
});
