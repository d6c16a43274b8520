import { describe, expect, test } from "vitest";
import { flatten } from "@/lib/event/flatten";
import { normaliseDocument } from "./wrappers/document";
import { AT, AT_SECOND, ID, ISO, read } from "./testing/lines";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const SPAN = "00f067aa0ba902b7";
const traced = { traceId: TRACE, otherId: undefined, span: { spanId: SPAN } };
const spring = (middle, message = "added") =>
  `${ISO}  INFO ${middle} c.acme.cart.Api                          : ${message}`;
const json = (fields) => JSON.stringify({ time: ISO, level: "info", msg: "added", ...fields });

describe("Spring Boot's pattern", () => {
  test.each([
    ["3, with a name", `7 --- [cart] [nio-8080-exec-1] [${TRACE}-${SPAN}]`],
    ["3, with a name and a group", `7 --- [cart] [shop] [nio-8080-exec-1] [${TRACE}-${SPAN}]`],
    ["3, with no name", `7 --- [nio-8080-exec-1] [${TRACE}-${SPAN}]`],
    ["3, with Sleuth's correlation", `7 --- [nio-8080-exec-1] [cart,${TRACE},${SPAN}]`],
    ["2, with Sleuth", `[cart,${TRACE},${SPAN},true] 7 --- [nio-8080-exec-1]`],
  ])("%s", (_, middle) => {
    const span = { spanId: SPAN, thread: "nio-8080-exec-1", pid: "7" };
    expect(read(spring(middle))).toMatchObject([
      { format: "spring-boot", service: "cart", message: "added", traceId: TRACE, span },
    ]);
  });

  test.each([`[${" ".repeat(49)}]`, "[cart,,]"])("outside a request: %s", (correlation) => {
    const [event] = read(spring(`7 --- [           main] ${correlation}`));
    expect([event.format, event.traceId, event.span]).toEqual(["spring-boot", undefined, { pid: "7", thread: "main" }]);
  });
});

describe("tracing ids", () => {
  test.each([
    `${ISO} INFO  c.a.Api#17 TraceID: ${TRACE} SpanID: ${SPAN} [add][ok]`,
    `${ISO} INFO  o.a.c.c.C.[.[.[.[api]#9 TraceID: ${TRACE} SpanID: ${SPAN} [add][ok]`,
    `${ISO} [main] trace_id=${TRACE} span_id=${SPAN} trace_flags=01 INFO c.a.Api - [add][ok]`,
    `${ISO} INFO [traceId=${TRACE}, spanId=${SPAN}] c.a.Api - [add][ok]`,
    `${ISO} INFO [TraceId: ${TRACE}, SpanId: ${SPAN}] c.a.Api - [add][ok]`,
    `${ISO} INFO [c.a.Api] [dd.trace_id=${TRACE} dd.span_id=${SPAN}] - [add][ok]`,
    `${ISO} trace_id=${TRACE} span_id=${SPAN} trace_flags=01  INFO 7 --- [main] c.a.Api : [add][ok]`,
  ])("in the header: %s", (line) =>
    expect(read(line)).toMatchObject([{ ...traced, level: "info", message: "[add][ok]" }]),
  );

  test.each([
    `traceId:${TRACE} spanId:${SPAN}`,
    `(trace-id=${TRACE}, span-id=${SPAN})`,
    `Trace ID: ${TRACE}, Span ID: ${SPAN}.`,
  ])("in the message: %s", (ids) => expect(read(`${ISO} INFO c.a.Api - added ${ids}`)).toMatchObject([traced]));

  test.each([
    `${ISO} INFO c.a.Api#17 TraceID: ${"0".repeat(32)} SpanID: ${"0".repeat(16)} idle`,
    `${ISO} INFO c.a.Api#17 TraceID:  SpanID:  idle`,
    `${ISO} INFO [trace_id=0 span_id=0] - idle`,
    `${ISO} INFO [traceId=null] idle`,
    `${ISO} INFO c.a.Api - trace id: missing`,
    json({ traceparent: `00-${"0".repeat(32)}-${"0".repeat(16)}-00` }),
  ])("none in %s", (line) => {
    const [{ traceId, span }] = read(line);
    expect([traceId, span?.spanId, span?.parentSpanId]).toEqual([undefined, undefined, undefined]);
  });

  test("a counter's 0 is an id", () => {
    expect(read([json({ req: { id: 0 } }), json({ requestId: "0" })])).toMatchObject([
      { traceId: "0" },
      { traceId: "0" },
    ]);
  });

  test("a time of day in another zone is corrected by the runtime's timestamp", () => {
    const log = `17:26:53.588 WARN  c.a.Api#17 TraceID: ${TRACE} SpanID: ${SPAN} slow\n`;
    expect(read(JSON.stringify({ log, stream: "stdout", time: ISO }))).toMatchObject([
      { ...traced, time: AT, level: "warn", message: "slow", fields: { logger: "c.a.Api" } },
    ]);
  });
});

describe("a line with two ids", () => {
  const line = (message) => spring(`7 --- [main] [${TRACE}-${SPAN}]`, message);

  test.each([
    line(`forwarded with X-Request-ID ${ID}`),
    line(`got requestId=${ID}`),
    json({ traceId: TRACE, msg: `request id: ${ID}` }),
  ])("keeps its tracing id first when the message names the other: %s", (text) =>
    expect(read(text)).toMatchObject([{ traceId: TRACE, otherId: ID }]),
  );

  test("keeps a request id first that has a field of its own", () => {
    expect(read(json({ traceId: TRACE, requestId: ID }))).toMatchObject([{ traceId: ID, otherId: TRACE }]);
  });

  test("that names an incoming request gets its method and path, but is not a request line", () => {
    expect(read([line("Received POST /carts/42 from the app"), line("Calling GET /stock/9")])).toMatchObject([
      { kind: undefined, http: { method: "POST", path: "/carts/42", route: "/carts/:id" } },
      { http: undefined },
    ]);
  });
});

test.each([
  json({ thread_name: "exec-1", pid: 7 }),
  json({ process: { pid: 7, thread: { name: "exec-1" } } }),
  `${ISO} 7 [exec-1  ] INFO c.a.Api - added`,
])("the thread and process of %s", (line) => expect(read(line)[0].span).toEqual({ thread: "exec-1", pid: "7" }));

const shipped = (message, more) => {
  const document = { "@timestamp": ISO, message, log: { file: { path: "/var/log/cart.log" }, offset: 9 }, ...more };
  return normaliseDocument(flatten(document), { zone: "UTC" }, () => "index").body;
};

describe("morgan", () => {
  const common = '::1 - - [14/Mar/2026:09:26:53 +0000] "GET /cart/42 HTTP/1.1" 503 87';
  const stock = {
    combined: [`${common} "-" "curl/8"`],
    common: [common],
    dev: ["\u001b[0mGET /cart/42 \u001b[31m503\u001b[0m 2.500 ms - 87\u001b[0m", 2.5],
    short: ["::1 - GET /cart/42 HTTP/1.1 503 87 - 2.500 ms", 2.5],
    tiny: ["GET /cart/42 503 87 - 2.500 ms", 2.5],
    "combined with a response time": [`${common} "-" "curl/8" - 2.500 ms`, 2.5],
  };
  const withId = (line, id) => [
    `${id} ${line}`,
    `[${id}] ${line}`,
    `${id} - ${line}`,
    `id=${id} ${line}`,
    `${line} ${id}`,
    `${line} [${id}]`,
    `${line} requestId=${id}`,
  ];
  const loggers = (line) => [
    `${ISO} info: ${line}`,
    `${ISO} [http] ${line}`,
    `http: ${line} {"timestamp":"${ISO}"}`,
    JSON.stringify({ level: "info", message: `${line}\n`, timestamp: ISO }),
    JSON.stringify({ level: "http", message: line, timestamp: ISO }),
  ];

  describe.each(Object.entries(stock))("%s", (_, [line, durationMs]) => {
    const request = { kind: "request", http: { method: "GET", path: "/cart/42", status: 503 }, durationMs };

    test("with an id before or after it", () => {
      for (const traceId of [ID, TRACE, "V1StGXR8_Z5jdHi6B-myT", "01ARZ3NDEKTSV4RRFFQ69G5FAV"]) {
        for (const text of withId(line, traceId)) expect(read(text), text).toMatchObject([{ ...request, traceId }]);
      }
      expect(read([`- ${line}`, `${line} -`])).toMatchObject(Array(2).fill({ ...request, traceId: undefined }));
    });

    test("through a logger, whose time is exact", () => {
      for (const text of [...loggers(`${ID} ${line}`), ...loggers(`${line} ${ID}`), `${ISO} info [${ID}] ${line}`]) {
        const events = read(text);
        expect(events, text).toMatchObject([{ ...request, traceId: ID, time: AT }]);
        expect(events[0].span?.coarse, text).toBeUndefined();
      }
      expect(read(`[Nest] 7  - 03/14/2026, 9:26:53 AM     LOG [HTTP] ${line}`)).toMatchObject([request]);
    });
  });

  test.each([`could not read ${common}`, "GET /stock/9 200 12 ms - 2 retries"])(
    "is not found in the message %s",
    (message) => {
      expect(read([`${ISO} info: ${message}`, json({ msg: message })])).toMatchObject(
        Array(2).fill({ kind: undefined }),
      );
    },
  );

  test("a request whose client left has no status", () => {
    const events = read([common.replace("503 87", "- -"), "GET /cart/42 - - - - ms", "GET /cart/42 - - ms - -"]);
    expect(events.map(({ kind, http, durationMs }) => [kind, http.status, durationMs])).toEqual(
      Array(3).fill(["request", undefined, undefined]),
    );
  });

  test("is not marked as a proxy, unlike nginx with its $request_time", () => {
    const [nginx, morgan] = read([`${stock.combined[0]} ${TRACE} 0.250`, stock["combined with a response time"][0]]);
    expect(nginx).toMatchObject({ traceId: TRACE, durationMs: 250, span: { proxy: true } });
    expect(morgan.span.proxy).toBeUndefined();
  });

  test("a line with no time takes that of the line before, or of shipping, and is marked coarse", () => {
    const [, event] = read([`${ISO} info up`, stock.tiny[0]]);
    expect(event).toMatchObject({ kind: "request", time: AT, span: { coarse: true } });
    expect(shipped(stock.tiny[0]).span).toEqual({ coarse: true });
  });

  describe("a stack that Express printed", () => {
    const stack = "TypeError: bad cart\n    at total (/srv/cart/total.js:8:11)";
    const error = { format: "stack", level: "error", traceId: undefined, error: { type: "TypeError", stack } };

    test("is an event of its own, after morgan's line or another request's", () => {
      expect(read([`${common} ${ID}`, stack, `${ISO} info [${TRACE}] added`, stack])).toMatchObject([
        { kind: "request" },
        { ...error, time: AT_SECOND, span: { coarse: true } },
        { message: "added", error: undefined },
        { ...error, time: AT, span: undefined },
      ]);
    });

    test("is the same in a shipper's document", () =>
      expect(shipped(stack)).toMatchObject({ ...error, service: "cart", span: { coarse: true } }));

    test.each(["error: could not add", "info gave up because of:"])("joins the record above it after `%s`", (line) => {
      expect(read([`${ISO} ${line}`, stack])).toHaveLength(1);
    });
  });
});

describe("Nest", () => {
  const line = (time, rest) => `[Nest] 7  - ${time} ${rest}`;
  const US = "03/14/2026, 9:26:53 AM";

  test.each("en-US en-GB en-CA en-AU de fr fr-CA es-MX es-CO nl cs hu fi da sv ru ja ko zh-TW el vi".split(" "))(
    "in the locale %s",
    (locale) => {
      const numeric = { year: "numeric", hour: "numeric", minute: "numeric", second: "numeric" } as const;
      const { format } = new Intl.DateTimeFormat(locale, {
        ...numeric,
        day: "2-digit",
        month: "2-digit",
        timeZone: "UTC",
      });
      for (const time of [AT_SECOND, AT_SECOND + 12 * 3_600_000]) {
        expect(read(line(format(time), "    LOG up")), format(time)).toMatchObject([{ format: "nest", time }]);
      }
    },
  );

  test("an American date is parsed month first, with no warning", () => {
    const events = read(line("03/04/2026, 9:26:53 AM", "    LOG up"), { fallbackTime: () => Date.parse("2026-04-03") });
    expect([events[0].time, events.warnings]).toEqual([Date.parse("2026-03-04T09:26:53Z"), []]);
  });

  test("with colours, a context and the time since the last line", () => {
    const [event] = read(
      `\u001b[32m[Nest] 7  - \u001b[39m${US} \u001b[32m    LOG\u001b[39m \u001b[38;5;3m[Carts] \u001b[39mready\u001b[38;5;3m +3ms\u001b[39m`,
    );
    expect(event).toMatchObject({
      level: "info",
      message: "[Carts] ready",
      durationMs: undefined,
      fields: { context: "Carts" },
    });
    expect(event.span).toEqual({ pid: "7", coarse: true });
  });

  test.each([`[Carts] [${ID}] added`, `[${ID}] added`, `[Carts] added requestId=${ID}`, `[Carts] ${ID} added`])(
    "with an id: %s",
    (rest) => {
      expect(read(line(US, `   WARN ${rest}`))).toMatchObject([{ level: "warn", traceId: ID }]);
    },
  );

  const stack = "TypeError: bad cart\n    at total (/srv/cart/total.js:8:11)";
  test.each([
    line(US, `  ERROR [ExceptionsHandler] bad cart +2ms\n${stack}`),
    line(US, `  ERROR [ExceptionsHandler] ${stack} +2ms`),
    `[Nest] 7   - ${US}   [ExceptionsHandler] bad cart +2ms\n${stack}`,
    JSON.stringify({ level: "error", pid: 7, timestamp: AT, message: "bad cart", context: "ExceptionsHandler", stack }),
  ])("an unhandled exception: %s", (text) => {
    const error = { type: "TypeError", stack, basis: "stack" };
    expect(read(text)).toMatchObject([
      { format: "nest", level: "error", error, fields: { context: "ExceptionsHandler" } },
    ]);
  });
});
