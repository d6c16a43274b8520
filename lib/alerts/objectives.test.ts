import { afterAll, expect, test } from "vitest";
import { availabilityTarget } from "@/lib/config/alerts";
import { configOf } from "@/lib/config/config";
import { simulateFiles } from "@/lib/demo/simulate";
import { StoreReader } from "@/lib/store/reader";
import { eventsOf, storeWith } from "@/lib/store/testing/stores";
import { reportObjective } from "./objectives";

const from = Date.UTC(2026, 2, 3, 9);
const now = from + 11 * 60_000;
const { files, truth } = simulateFiles({ from, to: now - 60_000, requestsPerSecond: 1, incident: "bad-release" });
const store = await storeWith(files);
afterAll(() => store.close());

const objectivesOf = (...objectives) => configOf({ objectives }).objectives;
const report = (objective, time = now) =>
  reportObjective(new StoreReader(store), objectivesOf({ name: "Goal", target: 99, ...objective })[0], time, "UTC");

test("availability counts each request once, at the edge", async () => {
  const { requests, errors } = truth.services.edge;
  const result = await report({});
  expect(result).toMatchObject({ requests, bad: errors, badQuery: "kind:request and service:edge and status >= 500" });
  expect(result.attained).toBeCloseTo(100 * (1 - errors / requests));
  expect(result.budgetLeft).toBeCloseTo(1 - errors / (requests / 100));
  expect(result.series[10].budgetLeft).toBeGreaterThan(0.5);
  const [recent, hour] = result.burnRates.map(({ rate }) => rate);
  expect(hour).toBeCloseTo((100 * errors) / requests);
  expect(recent).toBeGreaterThan(1.5 * hour);
});

test("a service's objective counts that service's requests", async () => {
  const { requests, errors } = truth.services.orders;
  expect(await report({ service: "orders" })).toMatchObject({ requests, bad: errors });
});

test("a latency objective counts the slow among the requests of its query", async () => {
  const checkouts = eventsOf("edge.access.log", files["edge.access.log"]).filter(
    ({ http }) => http.route === "/api/checkout",
  );
  expect(await report({ latencyMs: 200, query: "route:/api/checkout" })).toMatchObject({
    requests: checkouts.length,
    bad: checkouts.filter(({ durationMs }) => durationMs > 200).length,
  });
});

test("an objective with no requests is not reported as met", async () => {
  expect(await report({ window: "1d" }, now + 2 * 86_400_000)).toMatchObject({
    attained: undefined,
    budgetLeft: undefined,
    series: [],
  });
});

test("a service's availability target is its own, else the system's, else the default", () => {
  const objectives = objectivesOf(
    { name: "Fast", target: 90, latencyMs: 100 },
    { name: "Orders", target: 99.99, service: "orders" },
    { name: "All", target: 99 },
  );
  expect(["orders", "web", undefined].map((service) => availabilityTarget(objectives, service))).toEqual([
    99.99, 99, 99,
  ]);
  expect(availabilityTarget([])).toBe(99.5);
  expect(() => objectivesOf({ name: "Perfect", target: 100 })).toThrow(
    "objectives.0.target in spoor.yaml: use a percentage below 100",
  );
});
