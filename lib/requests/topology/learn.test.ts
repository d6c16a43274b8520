import fc from "fast-check";
import { expect, test } from "vitest";
import { buildTimeline } from "../build-timeline";
import { edgesOf, runRequests, systems, trueEdges } from "../testing/call-trees";
import { call, line, outline, request } from "../testing/lines";
import { learnTopology } from "./learn";

const HOUR = 3_600_000;
const many = (make) => Array.from({ length: 40 }, (_, i) => make(i * 5000, i));

test("generated systems are nested correctly, also when one clock is two seconds off", () => {
  const skews = fc.tuple(fc.constantFrom("edge", "s", "s0", "s00"), fc.constantFrom(0, 2000, -2000));
  fc.assert(
    fc.property(systems, skews, (system, [service, ms]) => {
      const requests = runRequests(system, 80, { [service]: ms });
      const topology = learnTopology(requests.map(({ events }) => events));
      for (const { events, hops } of requests)
        expect(edgesOf(buildTimeline(events, topology).spans)).toEqual(trueEdges(hops));
      if (!ms) expect(topology.shifts).toEqual([]);
    }),
    { numRuns: 20, seed: 1 },
  );
});

test("other requests show that a service within another's time was called in parallel with it", () => {
  const requests = many((at, i) => [
    request("web", at, 100),
    request("stock", at + 4, 10, { path: i % 2 ? "/reserve" : "/look" }),
    ...(i % 2 ? [request("orders", at + 3, 90)] : []),
  ]);
  expect(outline(buildTimeline(requests[1]).spans)).toEqual(["web", "  orders", "    stock"]);
  expect(outline(buildTimeline(requests[1], learnTopology(requests)).spans)).toEqual(["web", "  orders", "  stock"]);
});

const chain = (at, { web = 0, orders = 0, pay = 0 }, host) =>
  [
    request("web", at + web, 60),
    call("web", at + web + 5, 44, { path: "/orders" }),
    request("orders", at + orders + 7, 40),
    call("orders", at + orders + 10, 24, { path: "/pay" }),
    request("pay", at + pay + 12, 20),
  ].map((event) => (event.service === "orders" ? { ...event, host } : event));

test.each(["web", "orders", "pay"])("the one clock that is off is the one that is moved: %s", (service) => {
  const requests = many((at) => chain(at, { [service]: 700 }));
  const { spans, corrections } = buildTimeline(requests[0], learnTopology(requests));
  expect(corrections).toEqual([{ service, sources: [`${service}.log`], shiftMs: -700, zone: false }]);
  expect(spans.map(({ start }) => start - spans[0].start)).toEqual([0, 5, 7, 10, 12]);
});

test("one host's clock is moved, and not that of the service's other host", () => {
  const requests = many((at, i) => chain(at, { orders: i % 2 ? 900 : 0 }, `host${i % 2}`));
  expect(learnTopology(requests).shifts).toEqual([{ service: "orders", host: "host1", ms: -900 }]);
});

test("a shift of whole hours is a wrong time zone, and is not applied to a log that states its zone", () => {
  const zoned = (event) => (event.service === "web" ? { ...event, raw: `12:00:00Z ${event.id}` } : event);
  const requests = many((at) => chain(at, { orders: 8 * HOUR, pay: 8 * HOUR }).map(zoned));
  expect(buildTimeline(requests[0], learnTopology(requests)).corrections).toMatchObject([
    { service: "orders", shiftMs: -8 * HOUR, zone: true },
    { service: "pay", shiftMs: -8 * HOUR, zone: true },
  ]);
});

test("an application log in the wrong zone rejoins its access log", () => {
  const requests = many((at) => [
    request("orders", at, 50),
    line("orders", at + 9 - 5.5 * HOUR, { format: "logback", source: "app.log" }),
  ]);
  const { spans, corrections } = buildTimeline(requests[0], learnTopology(requests));
  expect(outline(spans)).toEqual(["orders"]);
  expect(corrections).toEqual([{ service: "orders", sources: ["app.log"], shiftMs: 5.5 * HOUR, zone: true }]);
});

test("work that follows the response, and a single odd request, are not taken for skew", () => {
  expect(learnTopology(many((at) => [request("web", at, 50), request("mail", at + 60, 20)])).shifts).toEqual([]);
  expect(learnTopology(many((at, i) => chain(at, { pay: i ? 0 : 2000 }))).shifts).toEqual([]);
});
