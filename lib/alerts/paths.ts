import type { TimeRange } from "@/lib/query/time-range";

/** A page of Spoor at a fixed time, so that the link shows the same tomorrow. */
export function pathAt(page: string, { from, to }: TimeRange, q?: string): string {
  const params = new URLSearchParams({ from: new Date(from).toISOString(), to: new Date(to).toISOString() });
  if (q) params.set("q", q);
  return `${page}?${params}`;
}
