import {
  isMuted,
  type Measurement,
  type AlertNotification,
  type NotificationType,
  type Rule,
  type RuleStatus,
} from "../model";
import { incidentPathOf } from "../links";
import { periodMs } from "../rules/rules";

/** The id of the status that follows the store itself. */
export const STORE_STATUS_ID = "store";

const MAX_NOTIFICATIONS_KEPT = 50;
const MAX_SUBJECTS_KEPT = 500;

type NotificationContent = Pick<AlertNotification, "since" | "summary" | "path"> & Partial<AlertNotification>;

const deliveriesTo = (webhooks: string[]): AlertNotification["deliveries"] =>
  webhooks.map((webhook) => ({ webhook, state: "waiting", attempts: 0 }));

export const isUndelivered = ({ deliveries }: AlertNotification): boolean =>
  deliveries.some(({ state }) => state === "waiting");

function queueNotification(
  status: RuleStatus,
  type: NotificationType,
  time: number,
  webhooks: string[],
  facts: NotificationContent,
): AlertNotification {
  const notice = { id: `${status.id}-${type}-${time}`, type, time, ...facts, deliveries: deliveriesTo(webhooks) };
  status.notices = [...status.notices, notice].filter(
    (kept, index, all) => index >= all.length - MAX_NOTIFICATIONS_KEPT || isUndelivered(kept),
  );
  return notice;
}

const ruleSummaryOf = ({ id, name, kind, threshold }: Rule): AlertNotification["rule"] => ({
  id,
  name,
  kind,
  threshold,
});

function contentOf(rule: Rule, { summary, value, path }: Measurement, since: number, now: number): NotificationContent {
  return {
    rule: ruleSummaryOf(rule),
    since,
    summary,
    value,
    path: incidentPathOf(rule, since, now),
    evidencePath: path,
  };
}

/** Announces a breach once, again for each new error group, and when a mute that hid it has ended. */
function fire(status: RuleStatus, rule: Rule, measurement: Measurement, now: number): void {
  const { since = status.changingSince ?? now, told = [], subjects = [], hidden = false } = status.firing ?? {};
  const fresh = (measurement.subjects ?? []).filter((subject) => !subjects.includes(subject));
  const muted = isMuted(rule, now);
  if (status.firing && !fresh.length && (muted || !hidden)) return;
  const webhooks = muted ? [] : rule.webhooks;
  queueNotification(status, "firing", now, webhooks, {
    ...contentOf(rule, measurement, since, now),
    muted: muted || undefined,
  });
  status.firing = {
    since,
    told: [...new Set([...told, ...webhooks])],
    subjects: [...subjects, ...fresh].slice(-MAX_SUBJECTS_KEPT),
    hidden: muted,
  };
}

export function recordMeasurement(status: RuleStatus, rule: Rule, measurement: Measurement, now: number): void {
  Object.assign(status, { measurement, checkedAt: now, problem: undefined });
  const { firing } = status;
  const breached = measurement.verdict === "breached";
  const changing = (measurement.verdict !== "unknown" || measurement.endsFiring) && breached !== Boolean(firing);
  if (changing) {
    status.changingSince ??= now;
    if (now - status.changingSince < (rule.hold ? periodMs(rule.hold) : 0)) return;
  }
  if (breached) fire(status, rule, measurement, now);
  else if (changing && firing) {
    // Even under a mute: whoever heard of the trouble is told that it is over.
    queueNotification(status, "recovered", now, firing.told, contentOf(rule, measurement, firing.since, now));
    status.firing = undefined;
  }
  status.changingSince = undefined;
}

/** Notes a failed check, and says whether the one before failed too. One failure alone wakes nobody. */
export function recordFailedCheck(status: RuleStatus, message: string, now: number): boolean {
  const { problem } = status;
  status.problem = { since: now, reported: false, ...problem, message };
  Object.assign(status, { checkedAt: now, changingSince: undefined });
  return Boolean(problem);
}

/** For a fault of the rule's own, such as a query that takes too long. */
export function recordRuleFailure(status: RuleStatus, rule: Rule, message: string, now: number): void {
  if (!recordFailedCheck(status, message, now) || status.problem!.reported || isMuted(rule, now)) return;
  status.problem!.reported = true;
  const facts = { rule: ruleSummaryOf(rule), since: status.problem!.since, summary: message, path: "/alerts" };
  queueNotification(status, "unchecked", now, rule.webhooks, facts);
}

/** An outage is one notice to each webhook, however many rules it stops. `outage` says why the store does not answer. */
export function recordStoreHealth(
  status: RuleStatus,
  outage: string | undefined,
  webhooks: string[],
  now: number,
): void {
  const { firing } = status;
  if (outage === undefined) {
    const summary = "Rules are being checked again.";
    if (firing)
      queueNotification(status, "reachable", now, firing.told, { since: firing.since, summary, path: "/alerts" });
    Object.assign(status, { checkedAt: now, firing: undefined, problem: undefined });
  } else if (recordFailedCheck(status, outage, now) && !firing) {
    const { since } = status.problem!;
    const summary = `${outage}\nNo rule can be checked, and each keeps its state.`;
    queueNotification(status, "unreachable", now, webhooks, { since, summary, path: "/alerts" });
    status.firing = { since, told: webhooks, subjects: [], hidden: false };
  }
}
