import { deleteRule, RULE_DRAFT, saveRule } from "@/lib/alerts/rules/rules";
import { route } from "@/lib/server/api/route";

export const PUT = route(
  { summary: "Change an alert rule", need: "editor", body: RULE_DRAFT },
  async ({ runtime, body, params }) => ({
    rule: await saveRule(runtime.state, runtime.config, body, params.id),
  }),
);

export const DELETE = route(
  { summary: "Delete an alert rule and its history", need: "editor" },
  async ({ runtime, params }) => {
    await deleteRule(runtime.state, params.id!);
    return {};
  },
);
