import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runRequests, systems } from "./testing/call-trees";
import { call, line, opening, outline, proxied, request, T0 } from "./testing/lines";
import { buildTimeline } from "./build-timeline";

const spansOf = (...events) => buildTimeline(events).spans;
const shapeOf = (...events) => outline(spansOf(...events));

describe("nesting", () => {
  test("parallel calls are siblings, though one lies within the other's time", () => {
    const calls = [call("web", 2, 90, { path: "/orders" }), call("web", 3, 20, { path: "/stock" })];
    expect(shapeOf(request("web", 0, 100), ...calls, request("orders", 3, 88), request("stock", 10, 10))).toEqual([
      "web",
      "  client",
      "    orders",
      "  client",
      "    stock",
    ]);
  });

  test("a sequence number rules out a caller that time would suggest", () => {
    const events = [
      request("web", 0, 100, { seq: 0 }),
      request("orders", 3, 88, { seq: 2 }),
      request("stock", 10, 9, { seq: 1 }),
    ];
    expect(shapeOf(...events)).toEqual(["web", "  orders", "  stock"]);
  });

  test("span ids take priority over calls and times", () => {
    const spans = spansOf(
      request("web", 0, 100, { spanId: "a" }),
      call("web", 9, 12, { path: "/stock", spanId: "a" }),
      request("orders", 50, 20, { spanId: "b", parentSpanId: "a" }),
      request("stock", 10, 10, { spanId: "c", parentSpanId: "b" }),
    );
    expect(outline(spans)).toEqual(["web", "  client", "  orders", "    stock"]);
    expect(spans.at(-1).evidence).toBe("span-id");
  });

  test("span ids that name each other make no loop", () => {
    const events = [
      request("a", 0, 9, { spanId: "a", parentSpanId: "b" }),
      request("b", 1, 5, { spanId: "b", parentSpanId: "a" }),
    ];
    expect(spansOf(...events)).toHaveLength(2);
  });

  test("a callee that outlives its caller stays under it, and not under the retry", () => {
    const tries = [request("orders", 5, 2500, { status: 500 }), request("orders", 2510, 300)];
    const events = [request("web", 0, 2900), ...tries, request("pay", 20, 2800), request("pay", 2520, 250)];
    expect(shapeOf(...events)).toEqual(["web", "  orders", "    pay", "  orders", "    pay"]);
  });

  test("a call to something that writes no logs is a leaf, failed if it timed out", () => {
    const [, leaf] = spansOf(
      request("pay", 0, 1600),
      call("pay", 5, 1500, { path: "/charge", status: null, peerName: "bank" }),
    );
    expect(leaf).toMatchObject({ kind: "client", peer: "bank", failed: true, durationMs: 1500 });
  });

  test("an id that two requests used gives two roots", () => {
    const twice = [0, 180_000].flatMap((at) => [request("web", at, 50), request("stock", at + 5, 10)]);
    expect(shapeOf(...twice)).toEqual(["web", "  stock", "web", "  stock"]);
  });
});

describe("a proxy", () => {
  test("takes its start from its upstream, not from its whole second", () => {
    const [edge] = spansOf(
      proxied(700, 52, [{ address: "a:1", status: 200, durationMs: 52 }]),
      request("web", 701, 50),
    );
    expect(edge).toMatchObject({ start: T0 + 700, durationMs: 52, inferred: ["start"] });
  });

  test("with no upstream takes its start from the time in its id, or else estimates it", () => {
    const alone = proxied(700, 5, []);
    expect(spansOf({ ...alone, traceId: `7-31-0-${(T0 + 700) / 1000}00` })[0].start).toBe(T0 + 700);
    expect(spansOf(alone)[0]).toMatchObject({ start: T0 + 495, inferred: ["rough-start"] });
  });

  test("shows each attempt: one refused, one dropped and one answered", () => {
    const attempts = [
      { address: "a:1", status: 502, durationMs: 1, unconnected: true },
      { address: "b:1", status: 502, durationMs: 10 },
      { address: "c:1", status: 200, durationMs: 32 },
    ];
    const lines = [
      opening("web", 102, { pid: "2" }),
      opening("web", 112, { pid: "3" }),
      request("web", 112, 30, { pid: "3" }),
    ];
    const spans = spansOf(proxied(100, 43, attempts), ...lines);
    expect(outline(spans)).toEqual(["edge", "  attempt", "  attempt", "    web", "  attempt", "    web"]);
    expect(spans.map(({ failed }) => failed)).toEqual([false, true, true, true, false, false]);
    expect(spans[3].unfinished).toBe(true);
  });

  test("shows a request that its upstream dropped and never logged", () => {
    const attempts = [
      { status: 502, durationMs: 10 },
      { status: 200, durationMs: 32 },
    ];
    const spans = spansOf(proxied(100, 42, attempts), request("web", 111, 30));
    expect(spans[2]).toMatchObject({ service: "web", unfinished: true, inferred: expect.arrayContaining(["span"]) });
  });
});

describe("a service's own lines", () => {
  test("with no record of the request still make a span, timed by the call to it", () => {
    const events = [
      request("web", 0, 60),
      call("web", 5, 40, { path: "/mail", status: 202 }),
      line("mail", 10),
      line("mail", 30),
    ];
    expect(spansOf(...events)[2]).toMatchObject({
      service: "mail",
      start: T0 + 5,
      durationMs: 40,
      status: 202,
      inferred: ["span", "duration", "status"],
    });
  });

  test("written after the response make no second span", () => {
    expect(shapeOf(request("web", 0, 60), line("web", 900))).toEqual(["web"]);
  });

  test("go to the right one of two overlapping requests by the age that they state", () => {
    const [first, second] = [request("pay", 0, 3000), request("pay", 2000, 3000)];
    const late = line("pay", 2500, { fields: { reqLife: 2500e6 } });
    expect(buildTimeline([first, second, late]).lines.find(({ event }) => event === late).spanId).toBe(first.id);
  });

  test("that record one request twice make one span", () => {
    const record = request("web", 0, 50);
    expect(shapeOf(record, { ...record, id: "shipped-again" })).toEqual(["web"]);
    expect(shapeOf(record, { ...request("web", 1, 48), format: "morgan" })).toEqual(["web"]);
  });
});

test("thousands of calls each get their own callee", () => {
  const calls = Array.from({ length: 2000 }, (_, i) => [
    call("web", i * 10, 8, { path: "/stock" }),
    request("stock", i * 10 + 1, 6),
  ]);
  const spans = spansOf(request("web", 0, 20_000), ...calls.flat());
  expect(spans.filter((span, i) => span.service === "stock" && span.start === spans[i - 1].start + 1)).toHaveLength(
    2000,
  );
});

test("lines that are shuffled, repeated or missing always make a tree that holds each of them", () => {
  const fates = fc.infiniteStream(
    fc.record({
      copies: fc.constantFrom(0, 1, 1, 1, 2),
      rank: fc.nat(),
      jump: fc.constantFrom(0, 0, 0, 0, 1500, -9e6),
    }),
  );
  fc.assert(
    fc.property(systems, fates, (system, stream) => {
      const events = runRequests(system, 2)
        .flatMap((one) => one.events)
        .flatMap((event) => {
          const { copies, rank, jump } = stream.next().value;
          return Array.from({ length: copies }, (_, copy) => ({
            ...event,
            id: event.id + copy,
            time: event.time + jump,
            rank,
          }));
        })
        .sort((a, b) => a.rank - b.rank);
      const { spans, lines } = buildTimeline(events);
      const seen = new Set([null]);
      for (const { id, parentId, start, durationMs } of spans) {
        expect([seen.has(parentId), seen.has(id), Number.isFinite(start), durationMs >= 0]).toEqual([
          true,
          false,
          true,
          true,
        ]);
        seen.add(id);
      }
      expect(lines.map(({ event }) => event.id).sort()).toEqual(events.map(({ id }) => id).sort());
      expect(lines.every(({ spanId }) => seen.has(spanId))).toBe(true);
      expect(buildTimeline(events.toReversed()).spans).toEqual(spans);
    }),
    { numRuns: 100 },
  );
});
