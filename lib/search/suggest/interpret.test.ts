import { expect, test } from "vitest";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { jsonLines } from "../testing/lines";
import { interpretSentence } from "./interpret";

const request = (path, status, userId, more) => ({
  msg: "done",
  method: "POST",
  path,
  status,
  userId,
  durationMs: 5,
  ...more,
});
const text = jsonLines([
  request("/v2/checkout", 502, "42"),
  request("/v2/checkout", 200, "42"),
  request("/v2/checkout", 500, "421"),
  request("/orders/1", 404, "ann", { durationMs: 4000, time: new Date().toISOString() }),
  request("/orders", 200, "ann"),
]);
const reader = new StoreReader(await storeWith({ "till.log": text }));

test.each([
  ["all failed checkouts of user 42 in the last hour", 'status >= 500 and route:"/v2/checkout" and user:42', 1],
  ["Slow orders for Ann last 5 minutes", "durationMs > 1s and route:*order* and user:ann and time > now-5m", 1],
  ["till 404 done", "service:till and status:404 and done", 1],
])("%s", async (sentence, q, count) => {
  expect(await interpretSentence(reader, { q: sentence, tz: "UTC" })).toEqual({ q, count });
});

test.each([
  "failed",
  "failed user:42",
  '"failed checkouts" 42',
  "failed checkouts of user 4",
  "done deal",
  "show me the logs",
])("%s has no interpretation", async (q) => expect(await interpretSentence(reader, { q, tz: "UTC" })).toBeUndefined());
