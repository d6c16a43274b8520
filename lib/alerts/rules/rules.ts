import { randomUUID } from "node:crypto";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { Collection, type StateStore, type WarningSink } from "@/lib/state/state";
import { ruleSchema, type Rule, type RuleDraft } from "./schema";

const MAX_RULES = 200;

const rulesIn = (state: StateStore) => new Collection(state, "alert-rule", ruleSchema);

function notFound(): never {
  throw new Problem("not_found", "This rule does not exist. It may have been deleted.", 404);
}

export async function listRules(state: StateStore, sink?: WarningSink): Promise<Rule[]> {
  return (await rulesIn(state).list(sink)).sort((a, b) => a.name.localeCompare(b.name, "en"));
}

async function changeRule(state: StateStore, id: string, change: (rule: Rule) => Rule): Promise<Rule> {
  return (await rulesIn(state).update(id, change)) ?? notFound();
}

/** Finds a webhook or an objective of the configuration file by its name. */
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

/** Without `until`, this unmutes the rule. */
export function muteRule(state: StateStore, id: string, until?: number): Promise<Rule> {
  return changeRule(state, id, (rule) => ({ ...rule, mutedUntil: until }));
}

export async function deleteRule(state: StateStore, id: string): Promise<void> {
  if (!(await rulesIn(state).delete(id))) notFound();
}
