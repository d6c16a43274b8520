import { z } from "zod";
import { period, queryText, setting, succeeds } from "./setting";

const TARGET_HINT = "use a percentage below 100, such as 99.9";
const NAME_HINT = "use a name of up to 80 characters";
const name = z.string(NAME_HINT).trim().min(1, NAME_HINT).max(80, NAME_HINT);
const hasUniqueNames = (items: { name: string }[]): boolean =>
  new Set(items.map((item) => item.name)).size === items.length;

const OBJECTIVE = z.strictObject({
  name,
  /** The percentage of requests that must be good. */
  target: z.number(TARGET_HINT).gt(0, TARGET_HINT).lt(100, TARGET_HINT),
  /** With this, a good request takes no longer. Without it, a good request is one that does not end in a 5xx. */
  latencyMs: z.number("use a number of milliseconds").positive("use a number above 0").optional(),
  /** Without this, requests to the whole system, counted at its edge. */
  service: z.string().min(1).optional(),
  /** KQL that narrows the requests. */
  query: queryText.optional(),
  window: period().prefault("30d"),
});

const WEBHOOK = z.strictObject({
  name,
  url: z.url({ protocol: /^https?$/, error: "use an http or https URL" }),
  format: z.enum(["generic", "slack"], "use generic or slack").default("generic"),
  headers: z
    .record(z.string(), z.string("use text"))
    .refine((headers) => succeeds(() => new Headers(headers)), "use names and values that HTTP allows")
    .default({}),
});

export type Objective = z.output<typeof OBJECTIVE>;
export type Webhook = z.output<typeof WEBHOOK>;

const DEFAULT_OBJECTIVE = { name: "Availability", target: 99.5 };

export const ALERT_SETTINGS = {
  objectives: z
    .array(OBJECTIVE)
    .refine(hasUniqueNames, "give each objective its own name")
    .prefault([DEFAULT_OBJECTIVE]),
  // No flag, variable or route sets these, so only whoever can edit the file decides where the server sends requests.
  webhooks: z.array(WEBHOOK).refine(hasUniqueNames, "give each webhook its own name").default([]),
  alertInterval: setting(period().prefault("30s"), { help: "how often alert rules are checked (default: 30s)" }),
};

/** The percentage of requests that must not fail: the service's own objective, else the whole system's. */
export function availabilityTarget(objectives: Objective[], service?: string): number {
  const general = objectives.filter(({ latencyMs, query }) => latencyMs === undefined && !query);
  const own = general.find((objective) => objective.service === service);
  return (own ?? general.find((objective) => !objective.service) ?? DEFAULT_OBJECTIVE).target;
}
