import { z } from "zod";
import { period, queryTextSchema } from "@/lib/config/setting";
import { numberOf } from "@/lib/util/numbers";
import { KINDS_WITH_THRESHOLD, RULE_KINDS } from "../model";

const periodSchema = period();
export const periodMs = (text: string): number => periodSchema.parse(text);

/** A rule keeps its periods as they were typed, so that its messages can quote them. */
const periodTextSchema = z
  .string()
  .refine((text) => periodSchema.safeParse(text).success, "use a period such as 30s, 5m or 1h");

const conditionFieldsSchema = z.object({
  kind: z.enum(RULE_KINDS, `use one of ${RULE_KINDS.join(", ")}`),
  query: queryTextSchema.default(""),
  window: periodTextSchema.default("5m"),
  threshold: z
    .preprocess((value) => numberOf(value) ?? value, z.number("use a number").min(0, "use 0 or more"))
    .optional()
    .describe("A percentage, milliseconds, a burn rate or a count, depending on the kind"),
  direction: z.enum(["above", "below"], "use above or below").default("above"),
  minRequests: z.coerce.number("use a whole number").int("use a whole number").min(1, "use 1 or more").default(20),
  objective: z.string().optional(),
});
/** The part of a rule that says what is measured and when that is a breach. */
export type RuleCondition = z.infer<typeof conditionFieldsSchema>;

function checkCondition({ kind, threshold, direction, objective }: RuleCondition, context: z.RefinementCtx): void {
  const refuse = (field: string, message: string): void => context.addIssue({ code: "custom", path: [field], message });
  if (KINDS_WITH_THRESHOLD.includes(kind) && threshold === undefined) refuse("threshold", "give a number");
  if (kind === "error-rate" && threshold! >= 100) refuse("threshold", "use a percentage below 100");
  if (direction === "below" && kind !== "count") refuse("direction", "only a count can fire below its threshold");
  if (direction === "below" && threshold === 0) refuse("threshold", "a count is never below 0");
  if (kind === "burn-rate" && !objective) refuse("objective", "name an objective");
}

export const ruleConditionSchema = conditionFieldsSchema.superRefine(checkCondition);

const draftFieldsSchema = conditionFieldsSchema.extend({
  name: z.string("give the rule a name").trim().min(1, "give the rule a name").max(100, "use 100 characters at most"),
  hold: periodTextSchema.optional().describe("How long a change must last before the rule fires or recovers"),
  webhooks: z.array(z.string()).max(20).default([]).describe("Names of webhooks in the configuration file"),
});

export const ruleDraftSchema = draftFieldsSchema.superRefine(checkCondition);
export type RuleDraft = z.infer<typeof ruleDraftSchema>;

export const ruleSchema = draftFieldsSchema.extend({
  // A saved query is not validated again. If a later release cannot parse it, the rule is listed and its check fails.
  query: z.string(),
  id: z.string(),
  mutedUntil: z.number().optional(),
});
export type Rule = z.infer<typeof ruleSchema>;

export const ruleResponseSchema = z.object({ rule: ruleSchema });
