import { readAlertsOverview } from "@/lib/alerts/overview";
import { RULE_DRAFT, saveRule } from "@/lib/alerts/rules/rules";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "List alert rules with their states and history", need: "viewer" },
  ({ runtime, reader }) => readAlertsOverview(runtime, Date.now(), reader),
);

export const POST = route(
  { summary: "Add an alert rule", need: "editor", body: RULE_DRAFT },
  async ({ runtime, body }) => ({
    rule: await saveRule(runtime.state, runtime.config, body),
  }),
);
