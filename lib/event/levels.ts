export const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;
export type Level = (typeof LEVELS)[number];

export const LEVEL_LABELS: Record<Level, string[]> = {
  trace: ["trace", "silly", "finest", "finer", "trc"],
  debug: ["debug", "verbose", "fine", "config", "dbg"],
  info: ["info", "information", "informational", "notice", "http", "inf", "log"],
  warn: ["warn", "warning", "wrn", "deprecation"],
  error: ["error", "err", "severe"],
  fatal: ["fatal", "crit", "critical", "alert", "emerg", "emergency", "panic"],
};

const BY_LABEL = new Map(LEVELS.flatMap((level) => LEVEL_LABELS[level].map((label) => [label, level] as const)));

/** Parses a label, or a number on the scale of bunyan and pino (10 to 60). */
export function parseLevel(value: unknown): Level | undefined {
  if (typeof value === "string") {
    return BY_LABEL.get(value.trim().toLowerCase()) ?? (/^\d\d$/.test(value) ? parseLevel(Number(value)) : undefined);
  }
  if (typeof value !== "number" || value < 10 || value >= 100) return undefined;
  return LEVELS[Math.min(5, Math.floor(value / 10) - 1)];
}

/** The level of a line that has an HTTP status and no level of its own. */
export function levelOfStatus(status: number): Level {
  return status >= 500 ? "error" : status >= 400 ? "warn" : "info";
}

export function isFailureLevel(level: Level | undefined): boolean {
  return level === "error" || level === "fatal";
}
