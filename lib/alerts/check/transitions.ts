// How the result of a check changes a rule's status, and which notifications that queues. Nothing here does I/O.
import { incidentPathOf } from "../links";
import { isMuted, type NotificationType } from "../model";
import { periodMs, type Rule } from "../rules/schema";
import type { AlertNotification, Delivery, Measurement, RuleStatus } from "../rules/statuses";

const MAX_NOTIFICATIONS_KEPT = 50;
const MAX_SUBJECTS_KEPT = 500;

type NotificationContent = Omit<AlertNotification, "id" | "type" | "time" | "deliveries">;

export const isUndelivered = ({ deliveries }: AlertNotification): boolean =>
  deliveries.some(({ state }) => state === "waiting");

/** Adds a notification to the status. Beyond the limit, old ones are dropped once they have no delivery waiting. */
function enqueue(status: RuleStatus, type: NotificationType, time: number, to: string[], content: NotificationContent) {
  const deliveries = to.map((webhook): Delivery => ({ webhook, state: "waiting", attempts: 0 }));
  const all = [...status.notices, { id: `${status.id}-${type}-${time}`, type, time, ...content, deliveries }];
  status.notices = all.filter((kept, index) => index >= all.length - MAX_NOTIFICATIONS_KEPT || isUndelivered(kept));
}

const ruleSummaryOf = ({ id, name, kind, threshold }: Rule) => ({ id, name, kind, threshold });

function contentOf(rule: Rule, measurement: Measurement, since: number, now: number): NotificationContent {
  const { summary, value, path: evidencePath } = measurement;
  return { rule: ruleSummaryOf(rule), since, summary, value, path: incidentPathOf(rule, since, now), evidencePath };
}

/** Notifies when a breach begins, for each further new error group, and when a mute that suppressed it has ended. */
function fire(status: RuleStatus, rule: Rule, measurement: Measurement, now: number): void {
  const { since = status.changingSince ?? now, told = [], subjects = [], hidden = false } = status.firing ?? {};
  const newSubjects = (measurement.subjects ?? []).filter((subject) => !subjects.includes(subject));
  const muted = isMuted(rule, now);
  if (status.firing && !newSubjects.length && (muted || !hidden)) return;
  const webhooks = muted ? [] : rule.webhooks;
  enqueue(status, "firing", now, webhooks, { ...contentOf(rule, measurement, since, now), muted: muted || undefined });
  status.firing = {
    since,
    told: [...new Set([...told, ...webhooks])],
    subjects: [...subjects, ...newSubjects].slice(-MAX_SUBJECTS_KEPT),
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
    // A mute does not suppress this: every webhook that got the firing also gets the recovery.
    enqueue(status, "recovered", now, firing.told, contentOf(rule, measurement, firing.since, now));
    status.firing = undefined;
  }
  status.changingSince = undefined;
}

/** Records a failed check, and returns whether the previous one failed too. A single failure is not notified. */
export function recordFailedCheck(status: RuleStatus, message: string, now: number): boolean {
  const { problem } = status;
  status.problem = { since: now, reported: false, ...problem, message };
  Object.assign(status, { checkedAt: now, changingSince: undefined });
  return Boolean(problem);
}

/** Records a failure that concerns only this rule, such as a query that times out. */
export function recordRuleFailure(status: RuleStatus, rule: Rule, message: string, now: number): void {
  if (!recordFailedCheck(status, message, now) || status.problem!.reported || isMuted(rule, now)) return;
  status.problem!.reported = true;
  const content = { rule: ruleSummaryOf(rule), since: status.problem!.since, summary: message, path: "/alerts" };
  enqueue(status, "unchecked", now, rule.webhooks, content);
}

/** An outage sends each webhook one notification, however many rules it stops. `outage` is why the store is unreachable. */
export function recordStoreHealth(status: RuleStatus, outage: string | undefined, to: string[], now: number): void {
  const { firing } = status;
  if (outage === undefined) {
    const summary = "Rules are being checked again.";
    if (firing) enqueue(status, "reachable", now, firing.told, { since: firing.since, summary, path: "/alerts" });
    Object.assign(status, { checkedAt: now, firing: undefined, problem: undefined });
  } else if (recordFailedCheck(status, outage, now) && !firing) {
    const { since } = status.problem!;
    const summary = `${outage}\nNo rule can be checked, and each keeps its state.`;
    enqueue(status, "unreachable", now, to, { since, summary, path: "/alerts" });
    status.firing = { since, told: to, subjects: [], hidden: false };
  }
}
