// Each test writes a line as the program would with the advised configuration, and reads it back.
import { PassThrough } from "node:stream";
import pino from "pino";
import { expect, test } from "vitest";
import winston from "winston";
import { StoreReader } from "@/lib/store/reader";
import { eventsOf, storeWith } from "@/lib/store/testing/stores";
import { findTrace } from "@/lib/timelines/trace";
import { fixFor } from "./fixes";

const ID = "5f0c1d2e3a4b5c6d7e8f9a0b1c2d3e4f";
const [TRACE, SPAN] = ["4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"];
const END = Date.parse("2026-03-04T10:00:00.750Z");
const CLF = "04/Mar/2026:10:00:00 +0000";
const REQUEST = { kind: "request", traceId: ID, durationMs: 125, http: { method: "GET", path: "/cart", status: 503 } };
const req = { method: "GET", url: "/cart", headers: { "x-request-id": ID } };

const configOf = (addition, logger) => fixFor(addition, logger ? [logger] : [], "cart").config;
const read = (line, source = "cart.log") => eventsOf(source, line)[0];
const idsOf = ({ traceId, otherId }) => [traceId, otherId].sort();

/** A variable that the program's manual does not list is not among `values`, and fails the test. */
const fill = (pattern, variable, values) =>
  pattern.replace(variable, (name) => (expect(values).toHaveProperty([name]), values[name]));

/** Runs lines of JavaScript with these names in scope. */
const run = (code, scope) => new Function(...Object.keys(scope), code)(...Object.values(scope));

test("nginx", () => {
  const [, format] = /'(.*)'/.exec(configOf("requestLine", "nginx"));
  const line = fill(format, /\$\w+/g, {
    $remote_addr: "10.0.0.1",
    $remote_user: "-",
    $time_local: CLF,
    $request: "GET /cart HTTP/1.1",
    $status: 503,
    $body_bytes_sent: 5,
    $http_referer: "-",
    $http_user_agent: "curl/8.5.0",
    $request_id: ID,
    $request_time: "0.125",
    $msec: (END / 1000).toFixed(3),
  });
  expect(read(line)).toMatchObject({ ...REQUEST, time: END });
});

function tomcatLine(logger, service, { end = END, ms = 125, taken = ms * 1000, requestId = "-", traceparent = "-" }) {
  const [pattern] = /%h .*/.exec(fixFor("requestLine", [logger], service).config);
  return fill(pattern, /%(?:\{[^}]+\})?\w/g, {
    "%h": "10.0.0.1",
    "%l": "-",
    "%u": "-",
    "%t": `[${CLF}]`,
    "%r": `GET /${service} HTTP/1.1`,
    "%s": 503,
    "%b": 5,
    "%D": taken,
    "%{begin:msec}t": end - ms,
    "%{end:msec}t": end,
    "%{X-Request-ID}i": requestId,
    "%{traceparent}i": traceparent,
  });
}

test.each([
  ["Spring Boot", "microseconds", 125_000],
  ["Spring Boot", "milliseconds", 125],
  ["Tomcat", "microseconds", 125_000],
])("the access log of %s, which times requests in %s", (logger, _, taken) => {
  const write = (requestId) => tomcatLine(logger, "cart", { taken, requestId, traceparent: `00-${TRACE}-${SPAN}-01` });
  const file = "logs/access_log.2026-03-04.log";
  expect(read(write(ID), file)).toMatchObject({
    ...REQUEST,
    service: "cart",
    otherId: TRACE,
    span: { startMs: END - 125 },
  });
  expect(read(write("-"), file)).toMatchObject({ traceId: TRACE, span: { parentSpanId: SPAN } });
});

test("with that access log beside a tracer's lines, each call is still one span, now with its status and duration", async () => {
  const traced = (ms, span, message) =>
    `${new Date(END - ms).toISOString()}  INFO 7 --- [nio-8080-exec-1] [${TRACE}-${span.repeat(16)}] com.example.Api : ${message}`;
  const called = (ms, caller) =>
    tomcatLine("Spring Boot", "stock", { end: END - ms, ms: 20, traceparent: `00-${TRACE}-${caller.repeat(16)}-01` });
  const store = await storeWith({
    "cart.log": [traced(120, "a", `Received X-Request-ID ${ID}`), traced(5, "a", "Giving up")].join("\n"),
    "stock.log": [traced(90, "b", "Looking up"), traced(50, "c", "Looking up")].join("\n"),
    "one/access_log.log": tomcatLine("Spring Boot", "cart", { requestId: ID }),
    "two/access_log.log": [called(80, "d"), called(40, "e")].join("\n"),
  });
  const { spans } = await findTrace(new StoreReader(store), ID).finally(() => store.close());
  const stock = { service: "stock", status: 503, durationMs: 20, parentId: spans[0].id };
  expect(spans).toMatchObject([{ service: "cart", status: 503, durationMs: 125 }, stock, stock]);
});

test("a service's name goes into a pattern only if it is a plain one", () => {
  expect(fixFor("requestLine", ["Spring Boot"], "a\nb=${c}").config).not.toContain("service=");
});

test("Spring Boot's tracer, with the proxy's id and without", () => {
  const [, levelPattern] = /^logging\.pattern\.level=(.*)/m.exec(configOf("link", "Spring Boot"));
  const write = (level) =>
    `2026-03-04T10:00:00.750Z ${level} 7 --- [cart] [nio-8080-exec-1] [${TRACE}-${SPAN}] com.example.Api                          : Working`;
  const level = (id) => fill(levelPattern, /%5p|%X\{[^}]+\}/g, { "%5p": " INFO", "%X{X-Request-ID}": id });
  const line = { level: "info", message: "Working", span: { spanId: SPAN } };
  expect(read(write(" INFO"))).toMatchObject({ ...line, traceId: TRACE });
  expect(idsOf(read(write(level(ID))))).toEqual([TRACE, ID]);
  expect(read(write(level("")))).toMatchObject({ ...line, traceId: TRACE });
});

test.each(["morgan", "winston"])("morgan, as advised to a user of %s", (logger) => {
  let format;
  run(configOf("requestLine", logger), { app: { use: (used) => (format = used) }, morgan: String });
  const line = fill(format, /:[a-z-]{2,}(?:\[[^\]]+\])?/g, {
    ":remote-addr": "::ffff:10.0.0.1",
    ":remote-user": "-",
    ":date[clf]": CLF,
    ":date[iso]": new Date(END).toISOString(),
    ":method": "GET",
    ":url": "/cart",
    ":http-version": "1.1",
    ":status": 503,
    ":res[content-length]": 5,
    ":referrer": "-",
    ":user-agent": "curl/8.5.0",
    ":req[x-request-id]": ID,
    ":response-time": "125.000",
  });
  expect(read(line)).toMatchObject({ ...REQUEST, time: END });
});

test.each(["pino", "Nest"])("pino-http, as advised to a user of %s", (logger) => {
  let options;
  const keep = (given) => (options = given.pinoHttp ?? given);
  const app = { use() {}, get() {}, useLogger() {} };
  run(configOf("ids", logger), { app, logger: {}, Logger: {}, pinoHttp: keep, LoggerModule: { forRoot: keep } });
  const written = [];
  const log = pino({}, { write: (line) => written.push(line) }).child({
    req: { id: options.genReqId(req), method: req.method, url: req.url },
  });
  log.info("Working");
  log.info({ res: { statusCode: 503 }, responseTime: 125 }, "request errored");
  expect(written.map((line) => read(line))).toMatchObject([{ traceId: ID }, REQUEST]);
  expect(options.genReqId({ headers: {} })).toHaveLength(36);
});

test("winston", async () => {
  const stream = new PassThrough();
  const logger = winston.createLogger({ transports: [new winston.transports.Stream({ stream })] });
  const request = { ...req };
  const app = { use: (middleware) => middleware(request, {}, () => request.log.info("Working")) };
  run(configOf("ids", "winston"), { app, logger });
  const { value } = await stream[Symbol.asyncIterator]().next();
  expect(read(String(value).trim())).toMatchObject({ traceId: ID, message: "Working" });
});

test("the names that any other program is advised to use", () => {
  const values = { request_id: ID, trace_id: TRACE, span_id: SPAN, duration_ms: 12 };
  const pairs = (addition) => configOf(addition).replace(/(\w+)=…/g, (_, name) => `${name}=${values[name]}`);
  const text = (addition) => read(`2026-03-04 10:00:00.750 INFO com.example.Api - Working ${pairs(addition)}`);
  expect(text("ids")).toMatchObject({ traceId: TRACE, span: { spanId: SPAN } });
  expect(idsOf(text("link"))).toEqual([TRACE, ID]);
  expect(read(`10.0.0.1 - - [${CLF}] "GET /cart HTTP/1.1" 200 5 ${pairs("requestLine")}`)).toMatchObject({
    kind: "request",
    traceId: ID,
    durationMs: 12,
  });
});
