import type { Webhook } from "@/lib/config/alerts";
import type { WarningSink } from "@/lib/state/state";
import type { AlertContext } from "./check/measure";
import { stateOf, type AlertNotification, type Rule, type RuleState, type RuleStatus } from "./model";
import { incidentPathOf } from "./links";
import { listRules } from "./rules/rules";
import { statusesIn } from "./rules/statuses";
import { STORE_STATUS_ID } from "./check/transitions";

const MAX_NOTIFICATIONS_SHOWN = 100;
const WORST_FIRST: RuleState[] = ["firing", "unchecked", "pending", "no-data", "waiting", "ok"];

export interface RuleReport extends Rule {
  state: RuleState;
  status?: Omit<RuleStatus, "notices">;
  /** While it fires. */
  incidentPath?: string;
}

export interface AlertsOverview {
  now: number;
  /** Worst first. */
  rules: RuleReport[];
  /** Newest first. */
  notices: AlertNotification[];
  /** Why the store cannot be reached. */
  outage?: RuleStatus["problem"];
  /** When the rules were last checked, if that is too long ago. */
  stalledSince?: number;
  /** Without their addresses, which are secrets. */
  webhooks: Pick<Webhook, "name" | "format">[];
  objectives: string[];
}

export async function readAlertsOverview(
  { state, config }: AlertContext,
  now: number,
  asker?: WarningSink,
): Promise<AlertsOverview> {
  const [rules, statuses] = await Promise.all([listRules(state, asker), statusesIn(state).list(asker)]);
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
      .sort((a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state)),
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
