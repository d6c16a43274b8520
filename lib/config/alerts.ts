import { z } from "zod";
import { optionalText, period, queryTextSchema, setting, succeeds } from "./setting";

const TARGET_HINT = "use a percentage below 100, such as 99.9";
const NAME_HINT = "use a name of up to 80 characters";
const name = z.string(NAME_HINT).trim().min(1, NAME_HINT).max(80, NAME_HINT);
const hasUniqueNames = (items: { name: string }[]): boolean =>
  new Set(items.map((item) => item.name)).size === items.length;

export const objectiveSchema = z.strictObject({
  name,
  target: z.number(TARGET_HINT).gt(0, TARGET_HINT).lt(100, TARGET_HINT).describe("The percentage that must be good"),
  /** With this, a request is good if it takes no longer. Without it, a request is good if it did not fail. */
  latencyMs: z.number("use a number of milliseconds").positive("use a number above 0").optional(),
  service: optionalText().describe("Without it, requests to the whole system are counted at its edge"),
  query: queryTextSchema.optional().describe("KQL that the requests must match"),
  window: period().prefault("30d"),
});

export const webhookSchema = z.strictObject({
  name,
  url: z.url({ protocol: /^https?$/, error: "use an http or https URL" }),
  format: z.enum(["generic", "slack"], "use generic or slack").default("generic"),
  headers: z
    .record(z.string(), z.string("use text"))
    .refine((headers) => succeeds(() => new Headers(headers)), "use names and values that HTTP allows")
    .default({}),
});

export type Objective = z.output<typeof objectiveSchema>;
export type Webhook = z.output<typeof webhookSchema>;

const DEFAULT_OBJECTIVE = { name: "Availability", target: 99.5 };

export const ALERT_SETTINGS = {
  objectives: z
    .array(objectiveSchema)
    .refine(hasUniqueNames, "give each objective its own name")
    .prefault([DEFAULT_OBJECTIVE]),
  // No flag, variable or route sets webhooks, so that only someone who can edit the file decides where the server sends requests.
  webhooks: z.array(webhookSchema).refine(hasUniqueNames, "give each webhook its own name").default([]),
  alertInterval: setting(period().prefault("30s"), { help: "how often alert rules are checked (default: 30s)" }),
};

/** The percentage of requests that must not fail, from the service's own objective, or else the whole system's. */
export function availabilityTarget(objectives: Objective[], service?: string): number {
  const general = objectives.filter(({ latencyMs, query }) => latencyMs === undefined && !query);
  const own = general.find((objective) => objective.service === service);
  return (own ?? general.find((objective) => !objective.service) ?? DEFAULT_OBJECTIVE).target;
}
