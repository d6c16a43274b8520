import type { LogEvent } from "@/lib/event/event";
import { printEquals } from "@/lib/query/syntax/print";
import { collectCandidates, fieldValueOf } from "./candidates";
import { examplesOf } from "../report/examples";
import type { Finding, Suspect } from "../schema";
import { mergeCandidates, type Merged } from "./merge";
import { affectedAmong, type TracedRequest } from "../sample/traced-request";
import { occursBeforeErrors, prevalenceOf, rankCandidates, type SuspectSample } from "./rank";
import { fractionOf, Proportion } from "../statistics";
import { roughPercent } from "../report/wording";

const MAX_FINDINGS = 8;
const MAX_ALIASES = 8;
/** When no value reaches this strength, the first finding is the whole service. */
const WHOLE_SERVICE_STRENGTH = 0.3;

interface FindingContext {
  /** What the affected requests did, such as “failed or were slow”. */
  verb: string;
  edges: number[];
  /** The start-up lines of the services' processes. */
  startupLines: LogEvent[];
}

/** The trend of some requests, and examples of them. Affected requests are preferred as examples. */
function illustrate(requests: TracedRequest[], affected: Set<TracedRequest>, edges: number[]) {
  const buckets = edges.slice(1).map(() => new Proportion());
  for (const request of requests) {
    buckets[edges.findLastIndex((edge) => edge <= request.entry.time)]?.add(affected.has(request), request.weight);
  }
  const trend = buckets.map(({ yes, no }) => ({ affected: Math.round(yes.weight), others: Math.round(no.weight) }));
  const examples = examplesOf(requests.filter((request) => affected.has(request)));
  return { trend, examples: examples.length ? examples : examplesOf(requests) };
}

function summaryOf(merged: Merged, verb: string): string {
  const { kind, having, lacking, before } = merged;
  const [now, then] = prevalenceOf(merged);
  if (kind === "grew") {
    return `${roughPercent(now.rate)} of requests have it, against ${then.rate ? roughPercent(then.rate) : "none"} in the baseline.`;
  }
  const earlier = before.all.sampled
    ? `, and ${roughPercent(before.rate)} in the baseline`
    : ". The baseline has none with it";
  return `${roughPercent(having.rate)} of requests with it ${verb}, against ${roughPercent(lacking.rate)} without it${earlier}.`;
}

function wholeServiceFinding({ service, kind }: Suspect, sample: SuspectSample, context: FindingContext): Finding {
  const { during: having, before } = affectedAmong(sample.requests, sample.affected);
  const rates = `${roughPercent(having.rate)} of its requests ${context.verb}, against ${roughPercent(before.rate)} in the baseline.`;
  return {
    field: "service",
    value: service,
    service,
    query: printEquals("service", service),
    kind: "service",
    strength: kind === "silent" ? 1 : WHOLE_SERVICE_STRENGTH,
    summary: kind === "silent" ? "It has stopped writing lines." : `No single value accounts for the trouble: ${rates}`,
    having: fractionOf(having),
    lacking: { part: 0, whole: 0 },
    before: fractionOf(before),
    aliases: [],
    ...illustrate(sample.requests, sample.affected, context.edges),
  };
}

/** Finds the field values that account for the suspect's trouble, strongest first. */
export function findFindings(suspect: Suspect, sample: SuspectSample, context: FindingContext): Finding[] {
  const { requests, affected } = sample;
  const ranked = rankCandidates(collectCandidates(requests, context.startupLines), sample);
  // A value that appears only after errors is dropped when a far stronger one exists.
  const findings = mergeCandidates(ranked, sample)
    .filter(({ candidate, strength }, _, [first]) => occursBeforeErrors(candidate) || strength >= first!.strength / 3)
    .slice(0, MAX_FINDINGS)
    .map((merged): Finding => ({
      ...fieldValueOf(merged.candidate),
      kind: merged.kind,
      strength: Math.round(merged.strength * 1000) / 1000,
      summary: summaryOf(merged, context.verb),
      p: merged.p,
      having: fractionOf(merged.having),
      lacking: fractionOf(merged.lacking),
      before: fractionOf(merged.before),
      aliases: merged.aliases.slice(0, MAX_ALIASES).map(fieldValueOf),
      explainedBy: merged.explainedBy?.value,
      ...illustrate([...merged.candidate.requests], affected, context.edges),
    }));
  const unexplained = affected.size > 0 && (findings[0]?.strength ?? 0) < WHOLE_SERVICE_STRENGTH;
  const whole = suspect.kind === "silent" || unexplained ? [wholeServiceFinding(suspect, sample, context)] : [];
  // After the first three, findings far weaker than the strongest are dropped as noise.
  const topStrength = (whole[0] ?? findings[0])?.strength ?? 0;
  return [...whole, ...findings.filter(({ strength }, i) => i < 3 || strength >= topStrength / 3)];
}
