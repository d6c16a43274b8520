// The values that the alerts page shares with the server. The browser loads this file, so it must not import zod.

export const RULE_KINDS = ["error-rate", "p95", "burn-rate", "count", "silence", "new-error"] as const;
export type RuleKind = (typeof RULE_KINDS)[number];

export const KINDS_WITH_THRESHOLD: RuleKind[] = ["error-rate", "p95", "burn-rate", "count"];
export const KINDS_ON_REQUESTS: RuleKind[] = ["error-rate", "p95", "burn-rate"];

/** `unreachable` and `reachable` are about the log store. The other types are about one rule. */
export const NOTIFICATION_TYPES = ["firing", "recovered", "unchecked", "unreachable", "reachable"] as const;
export type NotificationType = (typeof NOTIFICATION_TYPES)[number];

const NOTIFICATION_LABELS: Record<NotificationType, string> = {
  firing: "Firing",
  recovered: "Recovered",
  unchecked: "Cannot be checked",
  unreachable: "The log store cannot be reached",
  reachable: "The log store answers again",
};

export const titleOf = ({ type, rule }: { type: NotificationType; rule?: { name: string } }): string =>
  NOTIFICATION_LABELS[type] + (rule ? `: ${rule.name}` : "");

export const isMuted = ({ mutedUntil = 0 }: { mutedUntil?: number }, now: number): boolean => mutedUntil > now;
