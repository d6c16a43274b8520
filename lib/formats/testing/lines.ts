import { SourceParser } from "../pipeline/source-parser";

export const NOW = Date.parse("2026-03-14T12:00:00Z");
export const AT = Date.parse("2026-03-14T09:26:53.589Z");
export const AT_SECOND = Date.parse("2026-03-14T09:26:53Z");
export const ID = "3f2b8c1e-77aa-4c0d-9d51-0e6a41b9c2f7";

/** The events of some lines, with the reader's warnings on the list. */
export function read(lines, options = {}) {
  const reader = new SourceParser({
    source: "cart.log",
    zone: "UTC",
    redact: true,
    fallbackTime: () => NOW,
    ...options,
  });
  for (const line of [lines].flat().flatMap((text) => text.split("\n"))) reader.push(line);
  const events = reader.flush();
  return Object.defineProperty(events, "warnings", { value: reader.warnings });
}

export const JAVA_STACK = [
  "java.lang.IllegalStateException: no stock",
  "\tat com.acme.cart.Stock.take(Stock.java:41)",
  "\tat com.acme.cart.Api.add(Api.java:17)",
  "Caused by: java.io.IOException: closed",
  "\tat com.acme.cart.Db.query(Db.java:9)",
  "\t... 2 more",
].join("\n");
