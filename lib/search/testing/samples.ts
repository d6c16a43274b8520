import fc from "fast-check";
import { rangesOf, treesOf } from "@/lib/query/testing/queries";
import { jsonLines } from "./lines";

const STACK = "java.lang.NullPointerException: no cart\n\tat com.shop.Cart.total(Cart.java:12)";
const pick = (list, i) => list[i % list.length];

/** Lines whose fields come and go, in several scripts, cases and shapes. */
export const SAMPLE_LINES = jsonLines(
  Array.from({ length: 120 }, (_, i) => ({
    msg: pick(
      [
        "Cart saved",
        "cart.total failed",
        "支付订单失败",
        "Ошибка ОПЛАТЫ",
        "user 550e8400-e29b-41d4 paid",
        "e29b alone",
        "it's a_b:c",
      ],
      i,
    ),
    level: pick(["info", "ERROR", "warn", "info", "Debug"], i),
    service: pick(["edge", "Shop", "pay"], i),
    hostname: `web-${i % 2}`,
    requestId: pick([`t-${i % 9}`, "Req-ONE", undefined, "t-77"], i),
    ...(i % 3 && {
      method: "GET",
      path: pick(["/items/12?x=1", "/items/12", "/cart", "/items/7"], i),
      status: pick([200, 503, 404, 200, 500], i),
      durationMs: (i * 37) % 400,
    }),
    stack: i % 11 ? undefined : STACK,
    city: pick(["Москва", "Zürich", undefined, "New York"], i),
    tags: pick([["red", "Green"], "blue", undefined], i),
    amount: pick([12.5, -0.25, undefined, 300, 40], i),
    sizes: pick([[1, 500], undefined, [40]], i),
    flag: pick([true, false, undefined], i >> 1),
  })),
);

/** Queries about those lines, many of which match some. */
export const sampleQueries = treesOf({
  field: fc.constantFrom(
    ..."service level message host traceId path route status error.type error.stack city amount tags flag".split(" "),
  ),
  text: fc.constantFrom(
    ...[
      "edge",
      "SHOP",
      "pay",
      "error",
      "info",
      "cart",
      "total",
      "cart total",
      "web-1",
      "t-7",
      "req-one",
      "/items/12",
      "/items/:id",
      "503",
    ],
    ...[
      "Red",
      "true",
      "12.5",
      "300",
      "москва",
      "york",
      "ZÜRICH",
      "支付",
      "оплаты",
      "e29b",
      "550e8400-e29b",
      "NullPointerException",
      "it's",
      "b:c",
    ],
  ),
  range: rangesOf(
    fc.constantFrom("status", "durationMs", "amount", "sizes"),
    fc.constantFrom("-1", "0", "12.5", "40", "200", "500"),
  ),
});
