import { printEquals, quote } from "@/lib/query/syntax/print";
import type { Template } from "@/lib/requests/topology/templates";
import { PLACEHOLDER } from "@/lib/requests/visits/statement";
import type { SymptomKind } from "../schema";

// These formats are for sentences, so they round more coarsely than the figures in tables do.
export function roughPercent(fraction: number): string {
  const amount = fraction * 100;
  return `${amount >= 10 || amount === 0 ? Math.round(amount) : Number(amount.toPrecision(2))}%`;
}

export function roughDuration(ms: number): string {
  const seconds = ms / 1000;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

export const roughLatency = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;

export const quoteTemplate = ({ words }: Template): string => `“${words.join(" ")}”`;

/** KQL that finds a template's lines by the runs of words that do not vary. */
export function templateQuery({ service, words }: Template): string {
  const runs = words.join(" ").split(PLACEHOLDER);
  const phrases = runs.filter((run) => /[\p{L}\p{N}]/u.test(run)).map((run) => `message:${quote(run.trim())}`);
  return [printEquals("service", service), ...phrases].join(" and ");
}

export function formatPValue(p: number): string {
  return p < 1e-6 ? "p < 0.000001" : `p = ${p.toLocaleString("en", { maximumSignificantDigits: 1 })}`;
}

/** What the affected requests did. Each phrase completes “12% of requests …”. */
export const SYMPTOM_VERBS: Record<SymptomKind, string> = {
  failing: "failed",
  slow: "were slow",
  refusing: "were refused with a 4xx",
  erring: "logged an error",
  departing: "left their usual sequence of lines",
};
