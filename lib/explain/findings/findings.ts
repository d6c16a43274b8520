import type { LogEvent } from "@/lib/event/event";
import { printEquals } from "@/lib/query/syntax/print";
import { collectCandidates, fieldValueOf } from "./candidates";
import { examplesOf } from "../report/examples";
import type { Example, Finding, Suspect } from "../schema";
import { mergeCandidates, type Merged } from "./merge";
import type { TracedRequest } from "../sample/traced-request";
import { occursBeforeErrors, prevalenceOf, rankCandidates, affectedAmong, type SuspectSample } from "./rank";
import { fractionOf, Proportion } from "../statistics";
import { percent } from "../report/wording";

const MAX_FINDINGS = 8;
const MAX_ALIASES = 8;
/** Where no value is stronger than this, the trouble is the whole service's. */
const WHOLE_SERVICE_STRENGTH = 0.3;

export interface FindingContext {
  /** What affected requests did, such as “failed or were slow”. */
  verb: string;
  edges: number[];
  /** The start-up lines of the services' processes. */
  startupLines: LogEvent[];
}

function examplesAmong(requests: TracedRequest[], affected: Set<TracedRequest>): Example[] {
  const telling = examplesOf(requests.filter((request) => affected.has(request)));
  return telling.length ? telling : examplesOf(requests);
}

function trendOf(requests: TracedRequest[], affected: Set<TracedRequest>, edges: number[]): Finding["trend"] {
  const splits = edges.slice(1).map(() => new Proportion());
  for (const request of requests) {
    splits[edges.findLastIndex((edge) => edge <= request.entry.time)]?.add(affected.has(request), request.weight);
  }
  return splits.map(({ yes, no }) => ({ affected: Math.round(yes.weight), others: Math.round(no.weight) }));
}

function summaryOf(merged: Merged, verb: string): string {
  const { kind, having, lacking, before } = merged;
  const [now, then] = prevalenceOf(merged);
  if (kind === "grew") {
    return `${percent(now.rate)} of requests have it, against ${then.rate ? percent(then.rate) : "none"} in the baseline.`;
  }
  const earlier = before.all.sampled
    ? `, and ${percent(before.rate)} in the baseline`
    : ". The baseline has none with it";
  return `${percent(having.rate)} of requests with it ${verb}, against ${percent(lacking.rate)} without it${earlier}.`;
}

function wholeService(
  { service, kind }: Suspect,
  { requests, affected }: SuspectSample,
  { verb, edges }: FindingContext,
): Finding {
  const [having, before] = [affectedAmong(requests, true, affected), affectedAmong(requests, false, affected)];
  const rates = `${percent(having.rate)} of its requests ${verb}, against ${percent(before.rate)} in the baseline.`;
  return {
    field: "service",
    value: service,
    service,
    query: printEquals("service", service),
    kind: "service",
    strength: kind === "silent" ? 1 : WHOLE_SERVICE_STRENGTH,
    summary: kind === "silent" ? "It has stopped writing lines." : `No one value accounts for the trouble: ${rates}`,
    having: fractionOf(having),
    lacking: { part: 0, whole: 0 },
    before: fractionOf(before),
    aliases: [],
    trend: trendOf(requests, affected, edges),
    examples: examplesAmong(requests, affected),
  };
}

/** The field values that account for the suspect's trouble, strongest first. */
export function findFindings(suspect: Suspect, sample: SuspectSample, telling: FindingContext): Finding[] {
  const { requests, affected } = sample;
  const ranked = rankCandidates(collectCandidates(requests, telling.startupLines), sample);
  // A value that only the aftermath writes is noise beside a far stronger one.
  const findings = mergeCandidates(ranked, sample)
    .filter(({ candidate, strength }, _, [first]) => occursBeforeErrors(candidate) || strength >= first!.strength / 3)
    .slice(0, MAX_FINDINGS)
    .map((merged): Finding => ({
      ...fieldValueOf(merged.candidate),
      kind: merged.kind,
      strength: Math.round(merged.strength * 1000) / 1000,
      summary: summaryOf(merged, telling.verb),
      p: merged.p,
      having: fractionOf(merged.having),
      lacking: fractionOf(merged.lacking),
      before: fractionOf(merged.before),
      aliases: merged.aliases.slice(0, MAX_ALIASES).map(fieldValueOf),
      explainedBy: merged.explainedBy?.value,
      trend: trendOf([...merged.candidate.requests], affected, telling.edges),
      examples: examplesAmong([...merged.candidate.requests], affected),
    }));
  const unexplained = affected.size > 0 && (findings[0]?.strength ?? 0) < WHOLE_SERVICE_STRENGTH;
  const whole = suspect.kind === "silent" || unexplained ? [wholeService(suspect, sample, telling)] : [];
  // What only mirrors a far stronger finding is noise.
  const least = (whole[0] ?? findings[0])?.strength ?? 0;
  return [...whole, ...findings.filter(({ strength }, i) => i < 3 || strength >= least / 3)];
}
