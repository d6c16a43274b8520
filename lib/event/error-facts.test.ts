import fc from "fast-check";
import { expect, test } from "vitest";
import { errorFactsOf } from "./error-facts";
import { parseStack, splitStack } from "./stacks/parse";

const line = { level: "error", service: "shop", message: "failed" };
const hashOf = (stack, service = "shop") => errorFactsOf({ ...line, service }, { stack }).hash;
const java = (...frames) =>
  ["java.lang.IllegalStateException: no", ...frames.map((frame) => `\tat ${frame}`)].join("\n");
const node = (...frames) => ["TypeError: no", ...frames.map((frame) => `    at ${frame}`)].join("\n");
const PLACE = "com.shop.Orders.place(Orders.java:10)";

test.each([
  ["jar versions", java(`${PLACE} ~[shop-1.2.jar:1.2]`), java(`${PLACE} ~[shop-1.3.jar!/:na]`)],
  ["modules and class loaders", java(`app//${PLACE}`), java(`shop@2.1/${PLACE}`)],
  [
    "Spring proxies",
    java(PLACE, "com.shop.Orders$$EnhancerBySpringCGLIB$$1a2b.place(<generated>)"),
    java(PLACE, "com.shop.Orders$$SpringCGLIB$$0.place(<generated>)"),
  ],
  [
    "hidden lambda classes",
    java(PLACE, "com.shop.Api$$Lambda$17/0x0000000800c03000.run(Unknown Source)"),
    java(PLACE, "com.shop.Api$$Lambda/0x00007f.run(Unknown Source)"),
  ],
  [
    "generated constructors",
    java(PLACE, "jdk.internal.reflect.GeneratedConstructorAccessor7.newInstance(Unknown Source)"),
    java(PLACE),
  ],
  [
    "library upgrades",
    java(PLACE, "org.apache.catalina.Old.run(Old.java:1)"),
    java(PLACE, "org.apache.catalina.New.go(New.java:1)"),
  ],
  ["Windows paths", node(String.raw`pay (C:\Program Files (x86)\shop\Pay.js:3:1)`), node("pay (/srv/shop/pay.js:9:2)")],
  ["file URLs and async", node("async pay (file:///srv/shop/pay.mjs?v=3:3:1)"), node("pay (/srv/shop/pay.mjs:9:2)")],
  [
    "bundled chunks",
    node("pay (/app/.next/server/chunks/4821.js:1:99)"),
    node("pay (/app/.next/server/chunks/977.js:1:12)"),
  ],
  ["receivers and aliases", node("Object.pay [as handler] (/a/pay.js:3:1)"), node("Till.pay (/a/pay.js:3:1)")],
  [
    "line ends",
    node("pay (/a/pay.js:3:1)", "go (/a/go.js:1:1)").replaceAll("\n", "\r\n"),
    node("pay (/a/pay.js:3:1)", "go (/a/go.js:1:1)"),
  ],
])("the hash survives %s", (_, one, other) => {
  expect(parseStack(one)[0].frames[0].origin).toBe("app");
  expect(hashOf(one)).toBe(hashOf(other));
});

test("frames that could be any program's are grouped for each service, and others across services", () => {
  const generic = node("handler (/app/index.js:3:1)");
  expect(hashOf(generic, "cart")).not.toBe(hashOf(generic, "search"));
  for (const own of [java(PLACE), node("pay (/a/pay.js:3:1)", "go (/a/go.js:1:1)")]) {
    expect(hashOf(own, "cart")).toBe(hashOf(own, "search"));
  }
});

test("version 1 hashes never change, since links and triage refer to them", () => {
  const message =
    "Order 17 of 'Ana' (ORD-9, key=v) to 10.0.0.1:80 via https://a.test/b failed at 2026-03-04T10:00:00Z after 30ms";
  expect([hashOf(java(PLACE)), hashOf(node("pay (/a/pay.js:3:1)")), errorFactsOf({ ...line, message }, {}).hash])
    .toMatchInlineSnapshot(`
    [
      "8f1cc00fc1e06e10",
      "e9d85cc0ebb773e4",
      "dc9c725a9f4fde61",
    ]
  `);
});

test("errors with no stack group by their message's template", () => {
  const hash = (message) => errorFactsOf({ ...line, message }, {}).hash;
  expect(hash("Order 17 for a@b.org timed out after 30ms")).toBe(hash("Order 9201 for c@d.com timed out after 4s"));
  expect(hash("Order 17 timed out")).not.toBe(hash("Order 17 was refused"));
  expect(errorFactsOf({ ...line, level: "warn" }, {})).toBeUndefined();
});

test("the stack that pino-http makes up for a 5xx counts only as its status", () => {
  const stack = "Error: failed with status code 500\n    at onResFinished (/a/node_modules/pino-http/logger.js:1:1)";
  const request = { ...line, kind: "request", http: { status: 500, route: "/pay" } };
  expect(errorFactsOf(request, { stack })).toMatchObject({ basis: "status", hash: errorFactsOf(request, {}).hash });
});

test.each([
  ["pino", "Error: outer\n    at a (/a.js:1:1)\ncaused by: TypeError: inner\n    at b (/a.js:2:1)"],
  [
    "egg",
    "nodejs.Error: outer\n    at a (/a.js:1:1)\nid: 1\ncause:\n\nnodejs.TypeError: inner\n    at b (/a.js:2:1)\n\npid: 7",
  ],
  [
    "an aggregate",
    "Error: outer\n    at a (/a.js:1:1) {\n  [errors]: [\n    TypeError: inner\n        at b (/a.js:2:1)\n  ]\n}",
  ],
  ["logback, root first", "TypeError: inner\n\tat x.Y.b(Y.java:2)\nWrapped by: Error: outer\n\tat x.Y.a(Y.java:1)"],
])("the cause chain is read as %s writes it", (_, stack) => {
  const chain = parseStack(stack).map(({ type, message, frames }) => [type, message, frames.length]);
  expect(chain).toEqual([
    ["Error", "outer", 1],
    ["TypeError", "inner", 1],
  ]);
});

test("a message is split from the stack that follows it", () => {
  expect(splitStack(`Error: could not pay\n${java(PLACE)}`)).toEqual({
    message: "Error: could not pay",
    stack: java(PLACE),
  });
  expect(splitStack("two\nplain lines")).toEqual({ message: "two\nplain lines" });
});

test("any mix of stack pieces gets a hash", () => {
  const pieces = fc.oneof(
    fc.string(),
    fc.constantFrom(
      `\tat ${PLACE}`,
      "    at /a.js:1:1",
      "Caused by: x.Y",
      "\tSuppressed: x.Z",
      "  [cause]: Error",
      "Traceback (most recent call last):",
      '  File "a.py", line 1',
      "\t... 3 more",
    ),
  );
  fc.assert(fc.property(fc.array(pieces), (lines) => /^[0-9a-f]{16}$/.test(hashOf(lines.join("\n")))));
});
