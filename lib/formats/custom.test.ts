import { expect, test } from "vitest";
import { withCustomFormats } from "./custom";
import { AT, AT_SECOND, ID, JAVA_STACK, read } from "./testing/lines";

const readBy = (format, text) => read(text, { formats: withCustomFormats([{ name: "ours", ...format }]) });

test("an nginx log_format is pasted whole", () => {
  const nginx = `log_format ours escape=default '$time_iso8601\\t$status "$request" '  # who
                 "$request_time $request_id <$http_user_agent>";`;
  expect(readBy({ nginx }, `2026-03-14T09:26:53+00:00\t502 "POST /pay HTTP/1.1" 1.500 ${ID} <a b>`)).toMatchObject([
    {
      format: "ours",
      time: AT_SECOND,
      kind: "request",
      durationMs: 1500,
      traceId: ID,
      http: { method: "POST", status: 502 },
      fields: { http_user_agent: "a b" },
    },
  ]);
});

test("a Tomcat valve is pasted whole, with the unit of its %D", () => {
  const tomcat =
    '<Valve className="x" pattern="%{dd/MM/yy HH:mm:ss.SSS}t %m %U%q &quot;%{X-Request-ID}i&quot; %s %D" />';
  expect(readBy({ tomcat, durationUnit: "us" }, `03/02/26 09:26:53.589 GET /a?b=1 "${ID}" 200 2500`)).toMatchObject([
    {
      format: "ours",
      time: Date.parse("2026-02-03T09:26:53.589Z"),
      kind: "request",
      durationMs: 2.5,
      traceId: ID,
      http: { path: "/a?b=1" },
    },
  ]);
});

test("a logback pattern reads padding, colours, empty MDC values and stacks", () => {
  const logback =
    "<pattern>%d{yyyyMMdd HHmmss.SSS} %highlight(%-5level) %X{requestId} %-10thread %logger{20}#%M \\(${PID:- }\\) %msg%n%ex</pattern>";
  const lines = [
    `20260314 092653.589 INFO   main       c.a.App#run (7) up and running`,
    `20260314 092653.589 ERROR ${ID} pool 1     c.a.Api#add (7) failed`,
    JAVA_STACK,
  ];
  expect(readBy({ logback }, lines)).toMatchObject([
    {
      format: "ours",
      time: AT,
      level: "info",
      traceId: undefined,
      message: "up and running",
      fields: { thread: "main", logger: "c.a.App" },
    },
    {
      format: "ours",
      level: "error",
      traceId: ID,
      message: "failed",
      fields: { thread: "pool 1", function: "add" },
      error: { basis: "stack" },
    },
  ]);
});

test("other lines still go to the built-in formats", () => {
  expect(readBy({ logback: "%d %level ~ %m" }, `{"time":${AT},"msg":"hi"}`)[0].format).toBe("pino");
});

test.each([
  [{ logback: "%d %wat %m" }, /“ours”: %wat is not a conversion word/],
  [{ tomcat: "%h %Z" }, /“ours”: %Z is not a code/],
  [{ nginx: "main" }, /at least two variables/],
])("a bad pattern is refused with the format's name and the cause", (format, message) =>
  expect(() => readBy(format, "")).toThrow(message),
);
