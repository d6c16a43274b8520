import { z } from "zod";
import { webhookSchema } from "@/lib/config/alerts";
import type { WarningSink } from "@/lib/state/state";
import type { AlertContext } from "./check/measure";
import { incidentPathOf } from "./links";
import { listRules } from "./rules/rules";
import { ruleSchema } from "./rules/schema";
import { notificationSchema, ruleStatusSchema, statusesIn, STORE_STATUS_ID } from "./rules/statuses";

const MAX_NOTIFICATIONS_SHOWN = 100;
const STATES_WORST_FIRST = ["firing", "unchecked", "pending", "no-data", "waiting", "ok"] as const;

const ruleReportSchema = ruleSchema.extend({
  state: z.enum(STATES_WORST_FIRST),
  status: ruleStatusSchema.omit({ notices: true }).optional(),
  incidentPath: z.string().optional().describe("The incident page, while the rule fires"),
});
export type RuleReport = z.infer<typeof ruleReportSchema>;

export const alertsOverviewSchema = z.object({
  now: z.number(),
  rules: z.array(ruleReportSchema).describe("Worst state first"),
  notices: z.array(notificationSchema).describe("The latest notifications, newest first"),
  outage: ruleStatusSchema.shape.problem.describe("Why the log store cannot be reached"),
  stalledSince: z.number().optional().describe("When the rules were last checked, if that is too long ago"),
  webhooks: z.array(webhookSchema.pick({ name: true, format: true })).describe("Without their URLs, which are secrets"),
  objectives: z.array(z.string()),
});
export type AlertsOverview = z.infer<typeof alertsOverviewSchema>;

function stateOf(status: RuleReport["status"]): RuleReport["state"] {
  if (status?.firing) return "firing";
  if (status?.problem) return "unchecked";
  if (!status?.measurement) return "waiting";
  if (status.changingSince !== undefined) return "pending";
  return status.measurement.verdict === "unknown" ? "no-data" : "ok";
}

export async function readAlertsOverview(
  { state, config }: AlertContext,
  now: number,
  sink?: WarningSink,
): Promise<AlertsOverview> {
  const [rules, statuses] = await Promise.all([listRules(state, sink), statusesIn(state).list(sink)]);
  const byId = new Map(statuses.map(({ notices, ...status }) => [status.id, status]));
  const lastCheck = Math.max(...rules.map(({ id }) => byId.get(id)?.checkedAt ?? -Infinity));
  const stalled = lastCheck > 0 && now - lastCheck > 3 * config.alertInterval + config.queryTimeout;
  return {
    now,
    rules: rules
      .map((rule) => {
        const status = byId.get(rule.id);
        const incidentPath = status?.firing && incidentPathOf(rule, status.firing.since, now);
        return { ...rule, state: stateOf(status), status, incidentPath };
      })
      .sort((a, b) => STATES_WORST_FIRST.indexOf(a.state) - STATES_WORST_FIRST.indexOf(b.state)),
    notices: statuses
      .flatMap(({ notices }) => notices)
      .sort((a, b) => b.time - a.time)
      .slice(0, MAX_NOTIFICATIONS_SHOWN),
    outage: byId.get(STORE_STATUS_ID)?.problem,
    stalledSince: stalled ? lastCheck : undefined,
    webhooks: config.webhooks.map(({ name, format }) => ({ name, format })),
    objectives: config.objectives.map(({ name }) => name),
  };
}
