import { alertsOverviewSchema, readAlertsOverview } from "@/lib/alerts/overview";
import { saveRule } from "@/lib/alerts/rules/rules";
import { ruleDraftSchema, ruleResponseSchema } from "@/lib/alerts/rules/schema";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "List alert rules with their states and history", need: "viewer", response: alertsOverviewSchema },
  ({ runtime, reader }) => readAlertsOverview(runtime, Date.now(), reader),
);

export const POST = route(
  { summary: "Add an alert rule", need: "editor", body: ruleDraftSchema, response: ruleResponseSchema },
  async ({ runtime, body }) => ({ rule: await saveRule(runtime.state, runtime.config, body) }),
);
