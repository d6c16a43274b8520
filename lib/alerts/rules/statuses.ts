import { z } from "zod";
import { Collection, type StateStore } from "@/lib/state/state";
import { NOTIFICATION_TYPES, RULE_KINDS } from "../model";

const valueSchema = z.number().nullish().describe("What was measured; null if that is not a finite number");

export const measurementSchema = z.object({
  verdict: z
    .enum(["breached", "clear", "unknown"])
    .describe("unknown means too little data to tell, and the rule keeps its state"),
  endsFiring: z
    .boolean()
    .optional()
    .describe("With unknown: the breach is over, but the logs cannot show that all is well"),
  value: valueSchema,
  summary: z.string().describe("The result in words. It may quote logs"),
  subjects: z.array(z.string()).optional().describe("Hashes of error groups, each of which is announced once"),
  path: z.string().describe("The page that shows what was measured"),
});
export type Measurement = z.infer<typeof measurementSchema>;

const deliverySchema = z.object({
  webhook: z.string(),
  state: z.enum(["waiting", "sent", "failed"]),
  attempts: z.number(),
  retryAt: z.number().optional(),
  error: z.string().optional(),
});
export type Delivery = z.infer<typeof deliverySchema>;

export const notificationSchema = z.object({
  id: z.string(),
  type: z.enum(NOTIFICATION_TYPES),
  time: z.number(),
  rule: z
    .object({ id: z.string(), name: z.string(), kind: z.enum(RULE_KINDS), threshold: z.number().optional() })
    .optional(),
  since: z.number().describe("When the breach or the failure began"),
  summary: z.string(),
  value: valueSchema,
  path: z.string().describe("The page to open first"),
  evidencePath: z.string().optional().describe("The page that shows what was measured"),
  muted: z.boolean().optional(),
  deliveries: z.array(deliverySchema),
});
export type AlertNotification = z.infer<typeof notificationSchema>;

/** A status is saved as one item, so that a crash cannot separate a change of state from its notification. */
export const ruleStatusSchema = z.object({
  id: z.string(),
  checkedAt: z.number().optional(),
  measurement: measurementSchema.optional(),
  firing: z
    .object({
      since: z.number(),
      told: z.array(z.string()).describe("The webhooks that were notified, and will be notified of the recovery"),
      subjects: z.array(z.string()).describe("Hashes of the error groups that were announced"),
      hidden: z.boolean().describe("A mute suppressed the notification"),
    })
    .optional(),
  changingSince: z.number().optional().describe("When a change began that has not yet lasted for the rule's hold"),
  problem: z
    .object({ since: z.number(), message: z.string(), reported: z.boolean() })
    .optional()
    .describe("Why checks fail"),
  notices: z.array(notificationSchema).describe("Oldest first"),
});
export type RuleStatus = z.infer<typeof ruleStatusSchema>;

/** The id of the one status that belongs to no rule. It tracks whether the log store can be reached. */
export const STORE_STATUS_ID = "store";

export const statusesIn = (state: StateStore) => new Collection(state, "alert-status", ruleStatusSchema);
