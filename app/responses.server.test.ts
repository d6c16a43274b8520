// The compiler checks that a handler returns what its schema lists. Only a real response shows that it returns no more.
import { afterAll, beforeAll, expect, test } from "vitest";
import { simulateFiles } from "@/lib/demo/simulate";
import { startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { loadRouteModules } from "./route-modules";

const PASSWORD = "for the schema test";
const to = Date.now();
const range = { from: to - 8 * 60_000, to };

let spoor, cookie, truth, specs;

beforeAll(async () => {
  const shop = simulateFiles({ ...range, seed: 1, requestsPerSecond: 1, incident: "bad-release" });
  truth = shop.truth;
  spoor = await startSpoor([tempFolder(shop.files)], { env: { SPOOR_PASSWORD: PASSWORD } });
  specs = new Map(
    [...(await loadRouteModules())].flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, route]) => [`${method} ${path}`, route.spec]),
    ),
  );
});
afterAll(() => spoor.stop());

const called = new Set();

/** Calls a route such as "GET /api/traces/[id]", and expects its schema to accept the response and to drop nothing. */
async function call(name, params = {}, body) {
  const [method, pattern] = name.split(" ");
  const path = pattern.replace(/\[(\w+)\]/g, (_, key) => encodeURIComponent(params[key]));
  const response = await fetch(`${spoor.url}${path}?${new URLSearchParams(params)}`, {
    method,
    headers: { cookie },
    body: typeof body === "object" ? JSON.stringify(body) : body,
  });
  cookie ??= response.headers.get("set-cookie").split(";")[0];
  const { warnings, ...result } = await response.json();
  expect(response.status, `${name} ${JSON.stringify(result.error)}`).toBe(200);
  const parsed = specs.get(name).response?.safeParse(result) ?? { data: {} };
  expect.soft(parsed.error?.issues ?? parsed.data, name).toEqual(result);
  called.add(name);
  return result;
}

async function callSearchRoutes() {
  const { events } = await call("GET /api/search", { ...range, limit: 1000 });
  for (const part of ["", "/context", "/request"]) await call(`GET /api/events/[id]${part}`, { id: events[0].id });
  for (const path of ["search/histogram", "fields", "patterns", "tail", "default-range"])
    await call(`GET /api/${path}`, range);
  await call("GET /api/fields/values", { ...range, fields: "service,status" });
  await call("GET /api/complete", { ...range, text: "ord" });
  await call("GET /api/search/hints", { ...range, q: "checkouts" });
  await call("GET /api/search/reading", { ...range, q: "failed checkouts" });
  for (const text of [truth.samples.affected[0].id, "some words"]) await call("GET /api/locate", { text });
  const { search } = await call("POST /api/saved-searches", {}, { name: "Errors", params: "q=level:error" });
  await call("GET /api/saved-searches");
  await call("DELETE /api/saved-searches/[id]", search);
  const link = await call("POST /api/links", {}, { path: "/search?q=level:error" });
  await call("GET /api/links/[code]", { code: link.path.split("/").at(-1) });
}

async function callTraceRoutes() {
  for (const service of ["", "promotions"]) await call("GET /api/traces", { ...range, service });
  for (const [{ id }] of Object.values(truth.samples).filter(({ length }) => length))
    await call("GET /api/traces/[id]", { id });
  const [{ id }] = truth.samples.affected;
  await call("GET /api/traces/[id]/surroundings", { id });
  const { snapshot } = await call("POST /api/snapshots", {}, { traceId: id, expiresInDays: 1 });
  await call("GET /api/snapshots");
  for (const method of ["GET", "DELETE"]) await call(`${method} /api/snapshots/[token]`, { token: snapshot.token });
}

async function callIncidentRoutes() {
  const [{ hash }] = (await call("GET /api/errors", range)).groups;
  await call("PUT /api/errors/[hash]/triage", { hash }, { state: "resolved", note: "Rolled back" });
  await call("GET /api/errors/[hash]", { ...range, hash });
  for (const path of ["errors/causes", "red", "overview", "overview/map", "overview/markers", "explain"])
    await call(`GET /api/${path}`, range);
  for (const name of ["web", "promotions"]) {
    await call("GET /api/services/[name]", { ...range, name });
    for (const by of ["route", "instance", "dependency"])
      await call("GET /api/services/[name]/breakdown", { ...range, name, by });
  }
}

async function callAlertRoutes() {
  const draft = { name: "Failing", kind: "error-rate", threshold: 1 };
  await call("GET /api/alerts/preview", draft);
  const { id } = (await call("POST /api/alerts", {}, draft)).rule;
  await call("PUT /api/alerts/[id]", { id }, draft);
  await call("PUT /api/alerts/[id]/mute", { id }, { for: "1h" });
  await call("GET /api/alerts");
  await call("DELETE /api/alerts/[id]/mute", { id });
  await call("DELETE /api/alerts/[id]", { id });
  await call("GET /api/objectives");
}

async function callDashboardRoutes() {
  for (const type of ["number", "series", "top", "heatmap"])
    await call("GET /api/panels", { ...range, type, by: "service", field: "durationMs" });
  const { id } = (await call("POST /api/dashboards", {}, { name: "Shop", panels: [] })).dashboard;
  const { dashboard } = await call("POST /api/dashboards/[id]/panels", { id }, { title: "Lines", type: "number" });
  await call("PUT /api/dashboards/[id]", { id }, dashboard);
  await call("GET /api/dashboards");
  for (const method of ["GET", "DELETE"]) await call(`${method} /api/dashboards/[id]`, { id });
}

async function callIngestRoutes() {
  const text = "2026-03-04 10:00:00 INFO mailed ann@example.com\n";
  await call("POST /api/ingest", { source: "mail.log" }, text);
  await call("POST /api/ingest/pieces", {}, { source: "piece.log", text, flush: true, fallbackTime: to });
  for (const path of ["sources", "sources/secrets", "sources/cluster", "health", "live", "ready"])
    await call(`GET /api/${path}`);
}

test("every route's response has just the fields that its schema lists", async () => {
  await call("POST /api/login", {}, { password: PASSWORD });
  await callSearchRoutes();
  await callTraceRoutes();
  await callIncidentRoutes();
  await callAlertRoutes();
  await callDashboardRoutes();
  await callIngestRoutes();
  const missed = [...specs].filter(([name, spec]) => spec?.response && !called.has(name)).map(([name]) => name);
  expect(missed, "Call each new route in this test").toEqual([]);
});
