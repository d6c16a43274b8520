import type { TimeRange } from "@/lib/time/range";
import type { RuleCondition } from "./model";
import { periodMs } from "./rules/rules";

const MIN_BASELINE_MS = 30 * 60_000;

/** A page of Spoor at a fixed time, so that the link shows the same tomorrow. */
export function pathAt(page: string, { from, to }: TimeRange, q?: string): string {
  const params = new URLSearchParams({ from: new Date(from).toISOString(), to: new Date(to).toISOString() });
  if (q) params.set("q", q);
  return `${page}?${params}`;
}

/** The incident page for a rule that has been breached since then. It finds a shift only with calm time before it. */
export function incidentPathOf({ window }: RuleCondition, since: number, now: number): string {
  const began = since - periodMs(window);
  return pathAt("/incident", { from: Math.max(0, began - Math.max(MIN_BASELINE_MS, now - began)), to: now });
}
