import { SourceParser } from "../pipeline/source-parser";

export const NOW = Date.parse("2026-03-14T12:00:00Z");
export const AT = Date.parse("2026-03-14T09:26:53.589Z");
export const ISO = "2026-03-14T09:26:53.589Z";
export const AT_SECOND = Date.parse("2026-03-14T09:26:53Z");
export const ID = "3f2b8c1e-77aa-4c0d-9d51-0e6a41b9c2f7";

/** Parses lines into events. The returned array also has the parser's `warnings`. */
export function read(lines, options = {}) {
  const parser = new SourceParser({
    source: "cart.log",
    zone: "UTC",
    redact: true,
    fallbackTime: () => NOW,
    ...options,
  });
  for (const line of [lines].flat().flatMap((text) => text.split("\n"))) parser.push(line);
  const events = parser.flush();
  return Object.defineProperty(events, "warnings", { value: parser.warnings });
}

export const JAVA_STACK = [
  "java.lang.IllegalStateException: no stock",
  "\tat com.acme.cart.Stock.take(Stock.java:41)",
  "\tat com.acme.cart.Api.add(Api.java:17)",
  "Caused by: java.io.IOException: closed",
  "\tat com.acme.cart.Db.query(Db.java:9)",
  "\t... 2 more",
].join("\n");

export const NODE_STACK =
  "TypeError: bad cart\n    at total (/srv/cart/total.js:8:11)\n    at add (/srv/cart/api.js:20:3)";

/** What the samples of a request line, and of an error with a stack trace, are all parsed to. */
export const request = {
  kind: "request",
  http: { method: "GET", path: "/cart/42?x=1", route: "/cart/:id", status: 503 },
};
export const failed = {
  level: "error",
  message: "could not add",
  error: { type: "java.lang.IllegalStateException", basis: "stack" },
};
