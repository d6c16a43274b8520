/** What the pages and the server share. Nothing here needs Node or a library. */

export const RULE_KINDS = ["error-rate", "p95", "burn-rate", "count", "silence", "new-error"] as const;
export type RuleKind = (typeof RULE_KINDS)[number];

export const KINDS_WITH_THRESHOLD: RuleKind[] = ["error-rate", "p95", "burn-rate", "count"];
export const KINDS_ON_REQUESTS: RuleKind[] = ["error-rate", "p95", "burn-rate"];

/** What a rule watches. */
export interface RuleCondition {
  kind: RuleKind;
  query: string;
  /** A period such as `5m`. */
  window: string;
  /** A count, a percentage, milliseconds or a multiple of the budget's pace. */
  threshold?: number;
  /** Only a count can fire by being low. */
  direction: "above" | "below";
  /** A rate or a percentile of fewer requests than this does not fire. */
  minRequests: number;
  objective?: string;
}

export interface RuleDraft extends RuleCondition {
  name: string;
  /** How long a change must last before the rule fires or recovers. */
  hold?: string;
  webhooks: string[];
}

export interface Rule extends RuleDraft {
  id: string;
  mutedUntil?: number;
}

export interface Measurement {
  /** `unknown` changes nothing: there was too little to judge by. */
  verdict: "breached" | "clear" | "unknown";
  /** With `unknown`: what made the rule fire is gone, though the logs cannot show that all is well. */
  endsFiring?: boolean;
  value?: number;
  /** A sentence with the numbers. It may quote logs. */
  summary: string;
  /** Error groups that are each news of their own. */
  subjects?: string[];
  /** A page of Spoor that shows what was measured. */
  path: string;
}

/** `unchecked` is about one rule; `unreachable` and `reachable` are about the store. */
export type NotificationType = "firing" | "recovered" | "unchecked" | "unreachable" | "reachable";

export interface Delivery {
  webhook: string;
  state: "waiting" | "sent" | "failed";
  attempts: number;
  retryAt?: number;
  error?: string;
}

/** Something that happened, and who has been told. */
export interface AlertNotification {
  id: string;
  type: NotificationType;
  time: number;
  /** When the trouble began. */
  since: number;
  rule?: { id: string; name: string; kind: RuleKind; threshold?: number };
  summary: string;
  value?: number;
  /** The page to open first. */
  path: string;
  evidencePath?: string;
  muted?: boolean;
  deliveries: Delivery[];
}

/** All that is remembered of a rule. It is saved whole, so a change of state and its notice survive a crash together. */
export interface RuleStatus {
  id: string;
  checkedAt?: number;
  measurement?: Measurement;
  /** `told` has the webhooks that know, and are owed the recovery. `hidden` says that a mute held the news back. */
  firing?: { since: number; told: string[]; subjects: string[]; hidden: boolean };
  /** Since when measurements have disagreed with `firing`. */
  changingSince?: number;
  problem?: { since: number; message: string; reported: boolean };
  /** Oldest first. */
  notices: AlertNotification[];
}

export type RuleState = "firing" | "unchecked" | "pending" | "no-data" | "waiting" | "ok";

export function stateOf(status: Omit<RuleStatus, "notices"> | undefined): RuleState {
  if (status?.firing) return "firing";
  if (status?.problem) return "unchecked";
  if (!status?.measurement) return "waiting";
  if (status.changingSince !== undefined) return "pending";
  return status.measurement.verdict === "unknown" ? "no-data" : "ok";
}

export const isMuted = ({ mutedUntil = 0 }: Rule, now: number): boolean => mutedUntil > now;

export const NOTIFICATION_LABELS: Record<NotificationType, string> = {
  firing: "Firing",
  recovered: "Recovered",
  unchecked: "Cannot be checked",
  unreachable: "The log store cannot be reached",
  reachable: "The log store answers again",
};

export const titleOf = ({ type, rule }: AlertNotification): string =>
  NOTIFICATION_LABELS[type] + (rule ? `: ${rule.name}` : "");

/** The rule in words, without its query. */
export function describeRuleCondition({ kind, window, threshold, direction, objective }: RuleCondition): string {
  const phrases: Record<RuleKind, string> = {
    "error-rate": `Error rate above ${threshold}% over ${window}`,
    p95: `p95 above ${threshold} ms over ${window}`,
    "burn-rate": `${objective} burning above ${threshold}× over ${window}`,
    count: `${direction === "above" ? "More" : "Fewer"} than ${threshold} events in ${window}`,
    silence: `No events for ${window}`,
    "new-error": `A new or regressed error in the last ${window}`,
  };
  return phrases[kind];
}
