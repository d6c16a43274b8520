import { deleteRule, saveRule } from "@/lib/alerts/rules/rules";
import { ruleDraftSchema, ruleResponseSchema } from "@/lib/alerts/rules/schema";
import { route } from "@/lib/server/api/route";

export const PUT = route(
  { summary: "Change an alert rule", need: "editor", body: ruleDraftSchema, response: ruleResponseSchema },
  async ({ runtime, body, params }) => ({ rule: await saveRule(runtime.state, runtime.config, body, params.id) }),
);

export const DELETE = route(
  { summary: "Delete an alert rule and its history", need: "editor" },
  async ({ runtime, params }) => {
    await deleteRule(runtime.state, params.id!);
    return {};
  },
);
