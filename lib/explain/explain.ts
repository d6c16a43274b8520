// Compares an incident period with a baseline: sample requests, test for symptoms, rank suspects, find field values.
import { maxBy, groupBy, sumOf, uniqueBy } from "@/lib/util/collections";
import { formatInteger, listed } from "@/lib/util/text";
import { HOUR_MS } from "@/lib/time/units";
import type { TimeRange } from "@/lib/time/range";
import { findStartupLines } from "@/lib/red/changes/markers";
import { planCounting } from "@/lib/requests/count/plan";
import { StoreReader } from "@/lib/store/reader";
import type { Explanation, Periods, Suspect } from "./schema";
import { findFindings } from "./findings/findings";
import type { SuspectSample } from "./findings/rank";
import { pathToRoot, type TracedRequest } from "./sample/traced-request";
import { findNewErrors, findNewPatterns, sampleStandaloneLines } from "./findings/new-messages";
import { trimPeriods, findPeriods, trendEdges } from "./sample/periods";
import { readRequests } from "./sample/read-requests";
import { scopeFilterOf, conditionOf, type Scope } from "./sample/scope";
import type { Symptom } from "./symptoms/symptom";
import { findAttributions } from "./suspects/attribution";
import { findSilences, trafficRatio } from "./symptoms/volume";
import { rankSuspects, trafficSuspect, type Callers } from "./suspects/rank";
import { SYMPTOM_VERBS } from "./report/wording";

const MIN_BASELINE_REQUESTS = 10;
/** With fewer requests than this in a period, finding no change is reported as inconclusive. */
const MIN_CONCLUSIVE_REQUESTS = 30;
/** When this share of the requests at a site (a route, a gap, and so on) is affected, the site explains the trouble. */
const WHOLE_SITE_RATE = 0.9;
/** Traffic counts as a change at twice or half its rate. A smaller rise counts only if a field value explains it. */
const SURGE_RATIO = 2;
const NOTABLE_RATIO = 1.25;
const STARTUP_LOOKBACK_MS = HOUR_MS;

const CALM_SUMMARY =
  "Errors, latency, traffic and the order of lines differ from the baseline's by no more than chance would explain.";
const THIN_SUMMARY =
  "There are too few requests to tell a change from chance, so no service is named. Longer periods may show more.";

async function findCallers(reader: StoreReader, baseline: TimeRange, requests: TracedRequest[]): Promise<Callers> {
  // Requests with no id have no trace, but the counting plan still knows which proxy stands in front.
  const tiers = requests.some(({ entry }) => !entry.traceId) ? (await planCounting(reader, baseline)).tiers : [];
  const callers: Callers = new Map([...tiers].map(([service, outer]) => [service, new Set(outer)]));
  for (const node of requests.flatMap(({ nodes }) => nodes)) {
    const own = callers.get(node.service) ?? new Set<string>();
    callers.set(node.service, own);
    for (const { service } of pathToRoot(node)) if (service !== node.service) own.add(service);
  }
  return callers;
}

/** Reads the start-up lines of the processes that ran in either period. A separate reader drops their warnings. */
async function readStartupLines({ store, signal }: StoreReader, { range, baseline }: Periods) {
  const read = ({ from, to }: TimeRange) =>
    findStartupLines(new StoreReader(store, signal), { from: Math.max(0, from - STARTUP_LOOKBACK_MS), to });
  const startupLines = (await Promise.all([read(baseline), read(range)])).flat();
  return uniqueBy(startupLines, ({ id }) => id).sort((a, b) => a.time - b.time);
}

function sampleOf({ service }: Suspect, all: TracedRequest[], symptoms: Symptom[], ratio: number): SuspectSample {
  const affected = new Set(symptoms.flatMap((symptom) => [...symptom.affected.keys()]));
  const requests = all.filter((one) => affected.has(one) || one.nodes.some((node) => node.service === service));
  const shareIn = (inIncident: boolean): number => {
    const weightOf = (request: TracedRequest): number => (request.inIncident === inIncident ? request.weight : 0);
    return sumOf(requests, weightOf) / sumOf(all, weightOf);
  };
  const ownRatio = ratio > 1 ? (ratio * shareIn(true)) / shareIn(false) : 1;
  const extraShare = ownRatio >= NOTABLE_RATIO ? 1 - 1 / ownRatio : 0;
  const wholeSiteAffected = (symptoms[0]?.during.rate ?? 0) >= WHOLE_SITE_RATE;
  return { service, requests, affected, extraShare, wholeSiteAffected };
}

/** The service where most of the requests enter, preferring one with few callers. */
const entryServiceOf = (requests: TracedRequest[], callers: Callers): string =>
  maxBy(
    groupBy(requests, ({ nodes }) => nodes[0]!.service),
    ([service, own]) => own.length / (1 + (callers.get(service)?.size ?? 0)),
  )![0];

async function compare(reader: StoreReader, periods: Periods, scope: Scope): Promise<Omit<Explanation, "detected">> {
  const [{ requests, templates }, allSilences, newErrors, standalone, startupLines] = await Promise.all([
    readRequests(reader, periods, scope),
    findSilences(reader, periods),
    findNewErrors(reader, periods),
    sampleStandaloneLines(reader, periods),
    readStartupLines(reader, periods),
  ]);
  const sample = { part: requests.length, whole: Math.round(sumOf(requests, ({ weight }) => weight)) };
  if (sample.part < sample.whole) {
    const message = `${formatInteger(sample.part)} of about ${formatInteger(sample.whole)} requests were read, so counts and shares are estimates.`;
    reader.warn({ code: "sampled", message });
  }
  const isInScope = scopeFilterOf(scope, requests);
  const inScope = requests.filter((request) => request.nodes.some((node) => isInScope(request, node)));
  const isServiceInScope = (name: string): boolean =>
    name === scope.service ||
    inScope.some((request) => request.nodes.some((node) => node.service === name && isInScope(request, node)));
  const silences = conditionOf(scope) ? allSilences.filter(({ service }) => isServiceInScope(service)) : allSilences;
  const edges = trendEdges(periods);
  const newPatterns = findNewPatterns(periods, requests, templates, standalone);
  const base = { ...periods, suspect: null, suspects: [], findings: [], newErrors, newPatterns, edges, sample };
  const during = inScope.filter((request) => request.inIncident).length;
  const before = requests.filter((request) => !request.inIncident).length;
  if (!during && !silences.length) {
    const summary = `The logs record no ${conditionOf(scope) ? "such " : ""}request in this period.`;
    return { ...base, verdict: "no-data", summary };
  }
  if (before < MIN_BASELINE_REQUESTS) {
    return { ...base, verdict: "no-baseline", summary: "The baseline has too few requests to compare with." };
  }

  const { attributions, inconclusive } = findAttributions(requests, isInScope);
  const callers = await findCallers(reader, periods.baseline, requests);
  const suspects = rankSuspects({ requests, attributions, silences, callers });
  const ratio = trafficRatio(periods, inScope);
  if (!suspects.length && (ratio >= NOTABLE_RATIO || ratio <= 1 / SURGE_RATIO)) {
    suspects.push(trafficSuspect(scope.service ?? entryServiceOf(inScope, callers), ratio));
  }
  const thin = inconclusive || Math.min(during, before) < MIN_CONCLUSIVE_REQUESTS;
  const summary = thin ? THIN_SUMMARY : CALM_SUMMARY;
  const calm = { ...base, verdict: "calm", summary, ...(thin && { thin }) } as const;
  const [suspect] = suspects;
  if (!suspect) return calm;

  const symptoms = attributions.find((one) => one.service === suspect.service && !one.insteadOf)?.symptoms ?? [];
  const verbs = new Set(symptoms.map(({ kind }) => SYMPTOM_VERBS[kind]));
  const verb = listed(verbs, "disjunction") || SYMPTOM_VERBS.failing;
  const findings = findFindings(suspect, sampleOf(suspect, requests, symptoms, ratio), { verb, edges, startupLines });
  if (suspect.kind === "surge" && ratio < SURGE_RATIO && !findings.length) return calm;
  return { ...base, verdict: "changed", summary: suspect.reason, suspect, suspects, findings };
}

/** Explains how `range` differs from the baseline. With no baseline, it first finds both periods from `range`. */
export async function explainIncident(
  reader: StoreReader,
  range: TimeRange,
  baseline?: TimeRange,
  scope: Scope = {},
): Promise<Explanation> {
  const { detected, ...periods } = baseline
    ? { ...(await trimPeriods(reader, { range, baseline })), detected: false }
    : await findPeriods(reader, range, scope);
  return { ...(await compare(reader, periods, scope)), detected };
}
