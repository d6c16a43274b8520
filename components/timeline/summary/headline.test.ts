import { expect, test } from "vitest";
import { treeOf } from "@/lib/timelines/span-tree";
import { buildTimeline } from "@/lib/requests/build-timeline";
import { call, line, opening, proxied, request } from "@/lib/requests/testing/lines";
import { headlineOf } from "./headline";

function sentenceOf(events, usual) {
  const tree = treeOf(buildTimeline(events).spans);
  return headlineOf(tree, tree.roots[0], usual && { [tree.roots[0].id]: usual }).sentence;
}

const edge = (ms, status, attempt = {}) =>
  proxied(0, ms, [{ address: "a:1", status, durationMs: ms, ...attempt }], { status });
const thrown = line("orders", 20, {
  level: "error",
  error: { hash: "h", basis: "stack", type: "java.lang.IllegalStateException", message: "no stock\nmore" },
});
const bank = (ms, status) => call("pay", 12, ms, { path: "/charge", peerName: "bank", status });

test.each([
  [[line("web", 0)], "No line tells how long it took."],
  [
    [request("web", 0, 100), line("orders", 10), line("orders", 20)],
    "It took 100 ms, and 90% of that was spent on web or its calls.",
  ],
  [
    [line("web", 0), line("orders", 10), thrown, line("web", 30)],
    "Its lines cover 30 ms; no line gives its status, and orders failed (IllegalStateException: no stock).",
  ],
  [
    [edge(50, 503), request("web", 1, 48, { status: 503 }), request("orders", 5, 30, { status: 500 }), thrown],
    "The failure began when orders answered GET /orders with 500 (IllegalStateException: no stock).",
  ],
  [
    [request("web", 0, 1600, { status: 502 }), request("pay", 10, 1510, { status: 504 }), bank(1500, null)],
    "The failure began when pay's call to bank failed after 1.5 s.",
  ],
  [
    [request("orders", 0, 2500, { status: 500 }), request("pay", 10, 2900), bank(2880)],
    "The failure began when orders gave up after 2.5 s of waiting for pay, which was held up by pay's call to bank.",
  ],
  [[edge(1, 502, { unconnected: true })], "The failure began when edge could not connect to a:1."],
  [[edge(9, 502), opening("web", 2)], "The failure began when web received GET /web and never answered."],
  [[edge(20, 404), request("web", 1, 18, { status: 404 })], "web refused GET /web with 404, after 18 ms."],
  [[request("pay", 0, 100), bank(80)], "It took 100 ms, and 80% of that was spent on pay's call to bank."],
  [
    [request("web", 0, 100), request("orders", 5, 30, { status: 500 })],
    "It took 100 ms, and 70% of that was spent on web's own work; it succeeded, although orders answered GET /orders with 500.",
  ],
])("headline %#", (events, sentence) => {
  expect(sentenceOf(events)).toBe(sentence);
});

test("a slow request is compared with its route's usual time", () => {
  expect(sentenceOf([request("web", 0, 900)], { p50: 30, p95: 80 })).toBe(
    "It took 900 ms, 30× the usual 30 ms, all of it on web's own work.",
  );
});
