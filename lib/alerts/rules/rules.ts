import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Config } from "@/lib/config/config";
import { period, queryTextSchema } from "@/lib/config/setting";
import { numberOf } from "@/lib/util/numbers";
import { Problem } from "@/lib/util/problem";
import { Collection, type StateStore, type WarningSink } from "@/lib/state/state";
import { KINDS_WITH_THRESHOLD, RULE_KINDS, type Rule, type RuleDraft, type RuleCondition } from "../model";

const MAX_RULES = 200;
const PERIOD = period();

export const periodMs = (text: string): number => PERIOD.parse(text);

const periodText = z.string().refine((text) => PERIOD.safeParse(text).success, "use a period such as 30s, 5m or 1h");

const CONDITION_SHAPE = {
  kind: z.enum(RULE_KINDS, `use one of ${RULE_KINDS.join(", ")}`),
  query: queryTextSchema.default(""),
  window: periodText.default("5m"),
  threshold: z
    .preprocess((value) => numberOf(value) ?? value, z.number("use a number").min(0, "use 0 or more"))
    .optional(),
  direction: z.enum(["above", "below"], "use above or below").default("above"),
  minRequests: z.coerce.number("use a whole number").int("use a whole number").min(1, "use 1 or more").default(20),
  objective: z.string().optional(),
};

function checkCondition({ kind, threshold, direction, objective }: RuleCondition, context: z.RefinementCtx): void {
  const refuse = (field: string, message: string): void => context.addIssue({ code: "custom", path: [field], message });
  if (KINDS_WITH_THRESHOLD.includes(kind) && threshold === undefined) refuse("threshold", "give a number");
  if (kind === "error-rate" && threshold! >= 100) refuse("threshold", "use a percentage below 100");
  if (direction === "below" && kind !== "count") refuse("direction", "only a count can fire below its threshold");
  if (direction === "below" && threshold === 0) refuse("threshold", "a count is never below 0");
  if (kind === "burn-rate" && !objective) refuse("objective", "name an objective");
}

export const RULE_CONDITION = z.object(CONDITION_SHAPE).superRefine(checkCondition);

const DRAFT_SHAPE = {
  ...CONDITION_SHAPE,
  name: z.string("give the rule a name").trim().min(1, "give the rule a name").max(100, "use 100 characters at most"),
  hold: periodText.optional(),
  webhooks: z.array(z.string()).max(20).default([]).describe("Names of webhooks in the configuration file"),
};

export const RULE_DRAFT = z.object(DRAFT_SHAPE).superRefine(checkCondition);

// A saved query is not parsed again here: one that a later Spoor cannot read must stop only its own rule.
const RULE = z.object({ ...DRAFT_SHAPE, query: z.string(), id: z.string(), mutedUntil: z.number().optional() });

const rulesIn = (state: StateStore): Collection<Rule> => new Collection(state, "alert-rule", RULE);
const ruleNotFound = (): Problem =>
  new Problem("not_found", "This rule does not exist. It may have been deleted.", 404);

export async function listRules(state: StateStore, asker?: WarningSink): Promise<Rule[]> {
  return (await rulesIn(state).list(asker)).sort((a, b) => a.name.localeCompare(b.name, "en"));
}

async function changeRule(state: StateStore, id: string, change: (rule: Rule) => Rule): Promise<Rule> {
  const rule = await rulesIn(state).update(id, change);
  if (!rule) throw ruleNotFound();
  return rule;
}

export function findConfigured<T extends { name: string }>(what: string, items: T[], name: string | undefined): T {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  const known = items.length
    ? `It has: ${items.map((item) => item.name).join(", ")}.`
    : "It has none, or Spoor is showing the demo, which uses none.";
  throw new Problem("not_configured", `The configuration file has no ${what} named “${name}”. ${known}`);
}

/** Replaces the rule with this id, or adds one. */
export async function saveRule(state: StateStore, config: Config, draft: RuleDraft, id?: string): Promise<Rule> {
  for (const name of draft.webhooks) findConfigured("webhook", config.webhooks, name);
  if (draft.kind === "burn-rate") findConfigured("objective", config.objectives, draft.objective);
  const content = { ...draft, webhooks: [...new Set(draft.webhooks)] };
  if (id) return changeRule(state, id, ({ mutedUntil }) => ({ ...content, id, mutedUntil }));
  if ((await rulesIn(state).count()) >= MAX_RULES) {
    throw new Problem("too_many", `There are ${MAX_RULES} rules already. Delete one first.`, 409);
  }
  const rule = { ...content, id: randomUUID() };
  await rulesIn(state).put(rule.id, rule);
  return rule;
}

/** With no end, takes the mute off. */
export function muteRule(state: StateStore, id: string, until?: number): Promise<Rule> {
  return changeRule(state, id, (rule) => ({ ...rule, mutedUntil: until }));
}

export async function deleteRule(state: StateStore, id: string): Promise<void> {
  if (!(await rulesIn(state).delete(id))) throw ruleNotFound();
}
