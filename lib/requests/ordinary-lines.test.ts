import { describe, expect, test } from "vitest";
import { buildTimeline } from "./build-timeline";
import { edgesOf, trueEdges } from "./testing/call-trees";
import { line, outline, proxied } from "./testing/lines";
import { runOrdinarySystem } from "./testing/ordinary-systems";
import { learnTopology } from "./topology/learn";

const said = (service, at, message, span = {}, more = {}) => line(service, at, { message, span, ...more });
const failure = { level: "error" };
const UNHANDLED = "Servlet.service() for servlet [app] in context with path [] threw exception";
const spansOf = (...events) => buildTimeline(events).spans;

describe("visits", () => {
  test("are told apart by span id, by servlet thread, or by an opening line that recurs after the caller's", () => {
    const around = (...inner) =>
      outline(spansOf(said("web", 0, "in"), said("web", 20, "again"), said("web", 50, "out"), ...inner));
    const twice = ["web", "  stock", "  stock"];
    expect(around(said("stock", 5, "a", { spanId: "1" }), said("stock", 9, "b", { spanId: "2" }))).toEqual(twice);
    expect(
      around(said("stock", 5, "a", { thread: "io-exec-1" }), said("stock", 9, "b", { thread: "io-exec-2" })),
    ).toEqual(twice);
    expect(around(said("stock", 5, "Look up 1"), said("stock", 25, "Look up 2"))).toEqual(twice);
    expect(around(said("stock", 5, "Look up 1"), said("stock", 9, "Look up 2"))).toEqual(["web", "  stock"]);
  });

  test("include an inner span of their thread, and the container's report of their exception", () => {
    const on = (spanId) => ({ spanId, thread: "io-exec-1" });
    expect(
      spansOf(said("a", 0, "in", on("1")), said("a", 5, "query", on("2")), said("a", 9, "out", on("1"))),
    ).toHaveLength(1);
    const spans = spansOf(said("a", 0, "in", { spanId: "1" }), said("a", 7, UNHANDLED, { spanId: "2" }, failure));
    expect(spans).toMatchObject([{ failed: true, durationMs: 7 }]);
  });

  test("fail if their last line is an error", () => {
    const lines = [said("a", 0, "in"), said("a", 5, "no cache", {}, failure)];
    expect(spansOf(...lines)[0].failed).toBe(true);
    expect(spansOf(...lines, said("a", 9, "out"))[0].failed).toBe(false);
  });

  test("with one line have no duration, and on a scheduler's thread are jobs", () => {
    expect(spansOf(said("a", 0, "Sweep", { thread: "scheduling-1" }))).toMatchObject([
      { durationUnknown: true, job: true },
    ]);
  });
});

test("an access line with no duration lies between its proxy and the services that it called", () => {
  const edge = proxied(300, 80, undefined, { path: "/api/orders/7" });
  const http = { method: "GET", path: "/api/orders/7", route: "/api/orders/:id", status: 200 };
  const web = line("web", 0, { kind: "request", http, span: { coarse: true } });
  const received = said("orders", 310, "Received", {}, { http: { method: "GET", path: "/orders/7" } });
  const spans = spansOf(edge, web, received, said("stock", 320, "Look"), said("orders", 370, "Done"));
  expect(outline(spans)).toEqual(["edge", "  web", "    orders", "      stock"]);
  expect(spans[1]).toMatchObject({ durationMs: 80, inferred: expect.arrayContaining(["duration"]) });
  expect(outline(spansOf(web, received, said("orders", 370, "Done")))).toEqual(["web", "  orders"]);
});

test("a caller that logs nothing after its call keeps its callee, since other requests show what follows that line", () => {
  const begun = (at) => [
    said("web", at, "in"),
    said("orders", at + 5, "in"),
    said("orders", at + 6, "Paying"),
    said("pay", at + 9, "Charge"),
    said("web", at + 30, "out"),
  ];
  const whole = Array.from({ length: 10 }, (_, i) => [...begun(i * 1000), said("orders", i * 1000 + 20, "Paid")]);
  expect(outline(buildTimeline(begun(0), learnTopology(whole)).spans)).toEqual(["web", "  orders", "    pay"]);
  expect(spansOf(...begun(0))[2].inferred).toContain("parent");
});

test("a caller that waited keeps its callee, though in an incident it mostly logs nothing after the call", () => {
  const requests = Array.from({ length: 30 }, (_, i) => [
    said("web", i * 1000, "in"),
    said("orders", i * 1000 + 5, "Paying"),
    ...(i % 5 < 4 ? [said("pay", i * 1000 + 9, `Charge via ${"xyz"[i % 3]}`)] : []),
    ...(i % 2 ? [] : [said("orders", i * 1000 + 20, "Paid")]),
    said("web", i * 1000 + 30, "out"),
  ]);
  expect(outline(buildTimeline(requests[0], learnTopology(requests)).spans)).toEqual(["web", "  orders", "    pay"]);
});

describe("generated systems with no access line", () => {
  /** The shares of requests whose tree is right, and whose tree is wrong but not marked uncertain. */
  function score(options) {
    const results = [1, 2, 3, 4].flatMap((seed) => {
      const requests = runOrdinarySystem(seed, options);
      const topology = learnTopology(requests.map(({ events }) => events));
      if (!options.skew) expect(topology.shifts).toEqual([]);
      return requests.map(({ events, hops }) => {
        const { spans } = buildTimeline(events, topology);
        if (edgesOf(spans).join() === trueEdges(hops).join()) return "right";
        return spans.some(({ inferred }) => inferred?.includes("parent")) ? "doubted" : "wrong";
      });
    });
    const share = (result) => results.filter((one) => one === result).length / results.length;
    return { right: share("right"), wrong: share("wrong") };
  }

  test.each([{}, { skew: { sa: 2000 } }, { skew: { s: -2000 } }, { skew: { sb: 3_600_000 } }])(
    "are nested correctly: %j",
    (options) => {
      expect(score(options).right).toBe(1);
    },
  );

  test("are mostly right with 3% of their lines lost", () => {
    expect(score({ lost: 0.03 }).right).toBeGreaterThan(0.9);
  });

  test.each([[["calls"]], [["arrival"]], [["everything", "ends", "calls", "arrival"]]])(
    "mark their guesses as uncertain, when services log only %j",
    (habits) => {
      expect(score({ habits }).wrong).toBeLessThan(0.02);
    },
  );
});
