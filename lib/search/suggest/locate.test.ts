import { expect, test } from "vitest";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { locate } from "./locate";
import { jsonLines } from "../testing/lines";

const UUID = "7b554194-221e-4d72-ae82-2c6c665b6081";
const NGINX_ID = "118-24-0-1797847565.749";
const W3C = "4bf92f3577b34da6a3ce929d0e0e4736";
const text = jsonLines([
  { msg: "paid", requestId: UUID },
  { msg: `retry of ${UUID}`, requestId: NGINX_ID },
  { msg: "traced", requestId: "Root=1/a+b", trace_id: W3C },
]);
const TRACED = "0af7651916cd43dd8448eb211c80319c";
const spring = (ms, level, thread, ids, message) =>
  `2026-03-04T11:00:00.${ms}Z ${level} 7 --- [cart] [nio-8080-exec-${thread}] [${ids.padEnd(49)}] com.example.Api : ${message}`;
const unhandled = (thread) =>
  `${spring(120, "ERROR", thread, "", "Servlet.service() threw exception")}\n\njava.lang.IllegalStateException: empty\n\tat com.example.Cart.total(Cart.java:9)`;
const ordinary = [
  spring(100, " INFO", 1, `${TRACED}-b7ad6b7169203331`, `Received GET /cart with X-Request-ID ${"5e".repeat(16)}`),
  unhandled(1),
  unhandled(2),
];
const reader = new StoreReader(await storeWith({ "shop.log": text, "cart.log": ordinary.join("\n") }));

test.each([
  [`  ${UUID.toUpperCase()}\n`, UUID],
  [`"${NGINX_ID}",`, NGINX_ID],
  [`X-Request-ID: ${NGINX_ID}`, NGINX_ID],
  [`curl -H 'x-request-id: Root=1/a+b' https://shop.example`, "Root=1/a+b"],
  [`requestId:${UUID}`, UUID],
  [`traceparent: 00-${W3C}-00f067aa0ba902b7-01`, "Root=1/a+b"],
  [`https://spoor.example/trace/${encodeURIComponent("Root=1/a+b")}?span=2`, "Root=1/a+b"],
  [text.split("\n")[1], NGINX_ID],
  [text.split("\n")[0].slice(9), UUID],
  [`Customer says checkout failed or hung (reference ${NGINX_ID}).`, NGINX_ID],
  [`Error: it broke, see ${UUID}`, UUID],
  [TRACED, TRACED],
  ["5e".repeat(16), TRACED],
  [unhandled(1), TRACED],
])("%s leads to its request", async (pasted, traceId) => {
  expect(await locate(reader, pasted)).toMatchObject({ traceId });
});

test.each([
  ["timeout", "timeout"],
  ["00000000-0000-4000-8000-000000000000", "00000000-0000-4000-8000-000000000000"],
  ["X-Request-ID: 00000000-0000-4000", "00000000-0000-4000"],
  [`level:error and ${UUID}`, `level:error and ${UUID}`],
  [`${UUID} or ${NGINX_ID}`, `${UUID} or ${NGINX_ID}`],
  ["at Cart.total(Cart.java", '"at Cart.total(Cart.java"'],
  [unhandled(2), '"Servlet.service() threw exception"'],
  [jsonLines(["disk is full"]), '"disk is full"'],
])("%s is a search", async (pasted, q) => {
  expect(await locate(reader, pasted)).toEqual({ q });
});
