import { describe, expect, test } from "vitest";
import { flatten } from "@/lib/event/flatten";
import { normaliseDocument } from "./wrappers/document";
import { serviceOfIndex, serviceOfPath } from "./origin/service-name";
import { AT, AT_SECOND, ID, JAVA_STACK, NOW, read } from "./testing/lines";
import { SAMPLES } from "./testing/samples";

const samples = Object.entries(SAMPLES).map(([name, [text, expected]]) => [name, text, { time: AT, ...expected }]);
const dated = samples.filter(([, , { time, format }]) => time !== NOW && format !== "syslog");
const STAMP = "2026-03-14T09:26:54.000000001Z";

describe("each format", () => {
  test.each(samples)("%s", (_, text, expected) => expect(read(text)).toMatchObject([expected]));

  test("is recognised among all the others in one file", () => {
    expect(read(dated.map(([, text]) => text))).toMatchObject(dated.map(([, , expected]) => expected));
  });

  const docker = (log) => JSON.stringify({ log, stream: "stdout", time: STAMP });
  const wrappers = {
    Docker: (line) => docker(`${line}\n`),
    "CRI, split": (line) => `${STAMP} stdout P ${line.slice(0, 9)}\n${STAMP} stdout F ${line.slice(9)}`,
    "docker compose": (line) => `cart-1  | ${line}`,
    colours: (line) => `\u001b[32m${line}\u001b[0m\r`,
  };
  test.each(Object.entries(wrappers))("is parsed inside %s", (_, wrap) => {
    for (const [name, text, { time, ...expected }] of dated) {
      const events = read(text.split("\n").map(wrap));
      expect(events, name).toMatchObject([expected]);
      expect(Math.abs(events[0].time - time), name).toBeLessThan(1100);
    }
  });

  test("is parsed inside a shipper's document", () => {
    for (const [name, message, expected] of dated) {
      const document = { "@timestamp": STAMP, message, log: { file: { path: "/var/log/cart.log" }, offset: 0 } };
      const { body, time } = normaliseDocument(flatten(document), { zone: "UTC" }, () => "index");
      const { time: wanted, fields, ...rest } = expected;
      expect(body, name).toMatchObject(rest);
      expect(Math.abs(time - wanted), name).toBeLessThan(1100);
    }
  });

  test("joins a long line that Docker split", () => {
    const line = JSON.stringify({ level: 30, time: AT, msg: "x".repeat(20_000) });
    const [event] = read([docker(line.slice(0, 16_384)), docker(`${line.slice(16_384)}\n`)]);
    expect(event.message).toHaveLength(20_000);
  });

  test("takes a container's zone from its runtime", () => {
    expect(read(docker("2026-03-14 09:26:53.589 INFO up\n"), { zone: "Asia/Tokyo" })[0].time).toBe(AT);
  });
});

describe("Tomcat's %D", () => {
  const line = (taken, times) =>
    `2026-03-14 09:26:53|a|10.0.0.1|80|GET|200|${taken}|5${times}|^_^|${ID}|1|^_^|-|GET / HTTP/1.1|-|curl`;

  test.each([
    [250, 250, 250],
    [250_300, 250, 250.3],
    [0, 0, 0],
    [412, 0, 0.412],
    [412, 1, 0.412],
  ])("%i over a span of %i ms is %d ms", (taken, span, durationMs) => {
    const events = read(line(taken, `|${AT - span}|${AT}`));
    expect([events[0].durationMs, events.warnings]).toEqual([durationMs, []]);
  });

  test("with no begin and end, warns that it assumed milliseconds, unless durationUnit is set", () => {
    expect(read(line(250_000, "")).warnings[0].message).toMatch(/^Line 1 .* milliseconds.*durationUnit: us/);
    expect(read(line(250_000, ""), { durationUnit: "us" })[0].durationMs).toBe(250);
  });
});

test("a retried request is one request with an attempt for each upstream", () => {
  const upstreams =
    "10.0.1.1:80, 10.0.1.2:80 : unix:/run/b.sock|0.350|0.000, 0.100 : 0.250|-, 0.001 : 0.000|200|502, 404 : 200";
  const events = read(
    `14/Mar/2026:09:26:53 +0000|e|10.0.0.9|${upstreams}|-|9|-|-|-|GET /a|b HTTP/1.1|curl|-|^_^|http|GET|${ID}|0|^_^|-|-|-`,
  );
  expect(events).toMatchObject([{ kind: "request", http: { status: 200, path: "/a|b" } }]);
  expect(events[0].span.attempts).toEqual([
    { address: "10.0.1.1:80", status: 502, durationMs: 0, unconnected: true },
    { address: "10.0.1.2:80", status: 404, durationMs: 100 },
    { address: "unix:/run/b.sock", status: 200, durationMs: 250 },
  ]);
});

test("Fastify's two lines are one request, with the path of the first", () => {
  const events = read([
    JSON.stringify({
      level: 30,
      time: AT,
      reqId: "req-1",
      req: { method: "GET", url: "/cart" },
      msg: "incoming request",
    }),
    JSON.stringify({
      level: 30,
      time: AT,
      reqId: "req-1",
      res: { statusCode: 200 },
      responseTime: 2.5,
      msg: "request completed",
    }),
  ]);
  expect(events).toMatchObject([
    { kind: "request-start" },
    { kind: "request", http: { method: "GET", path: "/cart" } },
  ]);
});

describe("record boundaries", () => {
  const head = "2026-03-14 09:26:53.589 ERROR failed";

  test.each([
    ["a level with no time", "ERROR: duplicate key"],
    ["a dumped object", '{"sku":9}'],
    ["pairs", "a=1 b=2 c=3 d=4"],
    ["an indented time", "   2026-03-01 00:00:00 was the last sale"],
    ["a time of day", "09:00:00 is when it opens"],
  ])("%s continues a message", (_, line) => expect(read([head, line])).toMatchObject([{ message: `failed\n${line}` }]));

  test("a crash after a log line is an event of its own", () => {
    const events = read(["2026-03-14 09:26:53.589 INFO up", `Exception in thread "main" ${JAVA_STACK}`]);
    expect(events).toMatchObject([
      { level: "info", error: undefined },
      { level: "error", time: AT, error: { basis: "stack" } },
    ]);
  });

  test("a bare Python traceback is one event", () => {
    const traceback = 'Traceback (most recent call last):\n  File "/app/a.py", line 3, in run\n    boom()\nKeyError: 9';
    expect(read([traceback, traceback, "bye"]).map((event) => event.error?.type)).toEqual([
      "KeyError",
      "KeyError",
      undefined,
    ]);
  });

  test("lines in no known format are kept, with the time of their neighbour", () => {
    const [text] = SAMPLES.common;
    const events = read(["== export ==", text, "stray", '{"cut":"of']);
    expect(events.map(({ format, time, position }) => [format, time, position])).toEqual(
      ["plain", "combined", "plain", "plain"].map((format, index) => [format, AT_SECOND, index + 1]),
    );
  });

  test("identical lines stay apart, and ids depend neither on the name nor on redaction", () => {
    const lines = Array(2).fill(`${head} for ann@example.org`);
    const ids = read(lines).map(({ id }) => id);
    expect(new Set(ids).size).toBe(2);
    expect(read(lines, { source: "other.log.1", redact: false }).map(({ id }) => id)).toEqual(ids);
  });
});

describe("JSON of any shape", () => {
  test("keeps a 64-bit number exact", () => {
    expect(read(`{"time":${AT},"ledger":1873420951234567891}`)[0].fields.ledger).toBe("1873420951234567891");
  });

  test("reads Python's NaN", () => {
    expect(read(`{"time":${AT},"msg":"NaN, }","ratio":NaN}`)).toMatchObject([
      { message: "NaN, }", fields: { ratio: "NaN" } },
    ]);
  });

  test("nested too deeply, is kept with a warning", () => {
    const events = read(
      `{"time":${AT},"msg":"deep","n":12345678901234567890,"a":${"[".repeat(200_000)}1${"]".repeat(200_000)}}`,
    );
    expect(events).toMatchObject([{ message: "deep" }]);
    expect(events.warnings).toMatchObject([{ code: "too_deep" }]);
  });

  test("with a time that cannot be parsed, gives a warning", () => {
    expect(read('{"time":"teatime","msg":"x"}').warnings[0].message).toMatch(/^Line 1 has the time “teatime”/);
  });
});

test.each([
  ["/logs/cart.web1.log.2026-03-14.0.gz", undefined, "cart"],
  ["/logs/cart-error.log", undefined, "cart"],
  ["/var/log/nginx/access.log.1", "nginx", "nginx"],
  ["/srv/cart/logs/app.log", undefined, "cart"],
  ["/srv/cart/logs/localhost_access_log.2026-03-14.txt", "nginx", "cart"],
  [`/var/log/containers/cart-5d_shop_api-${"a".repeat(64)}.log`, undefined, "api"],
])("%s names a service", (path, program, service) => expect(serviceOfPath(path, program)).toBe(service));

test.each([
  ["logstash-cart-2026.03.14", "cart"],
  ["logs-cart-default", "cart"],
  ["cart", "cart"],
  ["filebeat-8.19.0-2026.03.14", "filebeat"],
])("the index %s names a service", (index, service) => expect(serviceOfIndex(index)).toBe(service));

test("the normaliser says which source field fed each core field, but only when asked", () => {
  const fields = { ts: AT, severity: "warn", trace_id: "4bf92f35", "req.id": ID, uid: 7, status: 200, took: 9 };
  const sourcesWith = (rules) => normaliseDocument({ ...fields }, { zone: "UTC", ...rules }, () => "index").sources;
  expect(sourcesWith({})).toBeUndefined();
  expect(sourcesWith({ withSources: true })).toMatchObject({
    time: { name: "ts" },
    level: { name: "severity" },
    service: undefined,
    traceId: { name: "req.id" },
    user: { name: "uid" },
    status: { name: "status" },
    durationMs: { name: "took", value: 9, unit: "ms", unitAssumed: true },
  });
});
