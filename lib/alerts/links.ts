import { isoRange } from "@/lib/time/iso";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { periodMs, type RuleCondition } from "./rules/schema";

const MIN_BASELINE_MS = 30 * MINUTE_MS;

/** A link to a page with an absolute time range, so that it shows the same thing later. */
export function pathAt(page: string, range: TimeRange, q?: string): string {
  const params = new URLSearchParams(isoRange(range));
  if (q) params.set("q", q);
  return `${page}?${params}`;
}

/** A link to the incident page for a breach. Its range starts well before the breach, because explain needs a baseline. */
export function incidentPathOf({ window }: RuleCondition, since: number, now: number): string {
  const began = since - periodMs(window);
  return pathAt("/incident", { from: Math.max(0, began - Math.max(MIN_BASELINE_MS, now - began)), to: now });
}
