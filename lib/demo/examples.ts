import { saveRule } from "@/lib/alerts/rules/rules";
import { ruleDraftSchema } from "@/lib/alerts/rules/schema";
import { createDashboard } from "@/lib/dashboards/dashboards";
import { dashboardDraftSchema } from "@/lib/dashboards/schema";
import type { Runtime } from "@/lib/server/runtime";

const AT_EDGE = "service:edge and kind:request";
const CHECKOUTS = `${AT_EDGE} and route:/api/checkout`;

const DASHBOARD = {
  name: "Fernhill shop",
  panels: [
    { title: "Orders placed", type: "number", query: `${CHECKOUTS} and status:201`, width: 1 },
    { title: "Failed checkouts", type: "number", query: `${CHECKOUTS} and status >= 500`, width: 1 },
    { title: "Checkout p95", type: "number", query: CHECKOUTS, metric: "p95", field: "durationMs", width: 1 },
    { title: "Customers", type: "number", query: AT_EDGE, metric: "distinct", field: "user", width: 1 },
    { title: "Checkout", type: "red", query: "route:/api/checkout", width: 4 },
    { title: "Error lines by service", type: "series", query: "level:error", by: "service" },
    { title: "Response times", type: "heatmap", query: AT_EDGE, field: "durationMs" },
    { title: "Slowest routes", type: "top", query: AT_EDGE, by: "route", metric: "p95", field: "durationMs", size: 7 },
    {
      title: "Payments by gateway",
      type: "top",
      query: "service:billing and kind:call",
      by: "d.alias",
      display: "pie",
      width: 1,
    },
    { title: "Statuses", type: "top", query: AT_EDGE, by: "status", display: "table", size: 6, width: 1 },
    { title: "Top errors", type: "errors", size: 4 },
    { title: "Latest from orders", type: "logs", query: "service:orders and not kind:request", size: 10 },
  ],
};

const RULES = [
  { name: "Checkouts are failing", kind: "error-rate", query: "route:/api/checkout", threshold: 10 },
  { name: "Search is slow", kind: "p95", query: "route:/api/search", threshold: 800, hold: "2m" },
  { name: "New errors in orders", kind: "new-error", query: "service:orders", window: "30m" },
  { name: "Shipping is silent", kind: "silence", query: "service:shipping" },
  { name: "Cards are being declined", kind: "count", query: "service:billing and status:402", threshold: 20 },
];

/** Saves a dashboard and some rules for the demo to show. The rules name no webhook, so they notify nobody. */
export async function seedExamples({ state, config }: Runtime): Promise<void> {
  const burnRateRules = config.objectives.slice(0, 1).map(({ name }) => ({
    name: "The error budget is burning",
    kind: "burn-rate",
    objective: name,
    window: "15m",
    threshold: 14.4,
  }));
  await createDashboard(state, dashboardDraftSchema.parse(DASHBOARD));
  for (const rule of [...RULES, ...burnRateRules]) await saveRule(state, config, ruleDraftSchema.parse(rule));
}
