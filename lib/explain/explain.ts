import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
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
import { count, listed, SYMPTOM_VERBS } from "./report/wording";

const FEWEST_BASELINE_REQUESTS = 10;
/** With fewer requests in a period, finding no change says little. */
const FEWEST_TO_BE_SURE = 30;
/** From this share of the requests at a place, the place itself accounts for the trouble. */
const NEARLY_ALL = 0.9;
/** Traffic alone is a change from twice or half its rate; from less, only if one sender brings the rise. */
const SURGE_RATIO = 2;
const NOTABLE_RATIO = 1.25;
const START_LOOKBACK_MS = 3_600_000;

const CALM =
  "Errors, latency, traffic and the order of lines differ from the baseline's by no more than chance would give.";
const THIN =
  "There are too few requests to tell a change from chance, so no service is named. Longer periods may show more.";

async function findCallers(reader: StoreReader, baseline: TimeRange, requests: TracedRequest[]): Promise<Callers> {
  // Requests with no id cannot be followed, but a proxy is still known to stand in front.
  const tiers = requests.some(({ entry }) => !entry.traceId) ? (await planCounting(reader, baseline)).tiers : [];
  const callers: Callers = new Map([...tiers].map(([service, outer]) => [service, new Set(outer)]));
  for (const node of requests.flatMap(({ nodes }) => nodes)) {
    const own = callers.get(node.service) ?? new Set<string>();
    callers.set(node.service, own);
    for (const { service } of pathToRoot(node)) if (service !== node.service) own.add(service);
  }
  return callers;
}

/** The start-up lines of the processes that ran in either period. */
async function readStarts({ store, signal }: StoreReader, { range, baseline }: Periods) {
  const read = ({ from, to }: TimeRange) =>
    findStartupLines(new StoreReader(store, signal), { from: Math.max(0, from - START_LOOKBACK_MS), to });
  const startupLines = (await Promise.all([read(baseline), read(range)])).flat();
  return [...new Map(startupLines.map((line) => [line.id, line])).values()].sort((a, b) => a.time - b.time);
}

function inquiryOf({ service }: Suspect, all: TracedRequest[], symptoms: Symptom[], ratio: number): SuspectSample {
  const affected = new Set(symptoms.flatMap((symptom) => [...symptom.affected.keys()]));
  const requests = all.filter(
    (request) => affected.has(request) || request.nodes.some((node) => node.service === service),
  );
  const share = (inIncident: boolean): number => {
    const weigh = (some: TracedRequest[]): number =>
      sumOf(some, (one) => (one.inIncident === inIncident ? one.weight : 0));
    return weigh(requests) / weigh(all);
  };
  const ownRatio = ratio > 1 ? (ratio * share(true)) / share(false) : 1;
  const extraShare = ownRatio >= NOTABLE_RATIO ? 1 - 1 / ownRatio : 0;
  return { service, requests, affected, extraShare, wholeSiteAffected: (symptoms[0]?.during.rate ?? 0) >= NEARLY_ALL };
}

/** The service at which most of these requests enter. */
const entranceOf = (requests: TracedRequest[], callers: Callers): string =>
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
    readStarts(reader, periods),
  ]);
  const sample = { part: requests.length, whole: Math.round(sumOf(requests, ({ weight }) => weight)) };
  if (sample.part < sample.whole) {
    const message = `${count(sample.part)} of about ${count(sample.whole)} requests were read, so counts and shares are estimates.`;
    reader.warn({ code: "sampled", message });
  }
  const isInScope = scopeFilterOf(scope, requests);
  const inScope = requests.filter((request) => request.nodes.some((node) => isInScope(request, node)));
  const isConcerned = (name: string): boolean =>
    name === scope.service ||
    inScope.some((request) => request.nodes.some((node) => node.service === name && isInScope(request, node)));
  const silences = conditionOf(scope) ? allSilences.filter(({ service }) => isConcerned(service)) : allSilences;
  const edges = trendEdges(periods);
  const newPatterns = findNewPatterns(periods, requests, templates, standalone);
  const nothing = { ...periods, suspect: null, suspects: [], findings: [], newErrors, newPatterns, edges, sample };
  const during = inScope.filter((request) => request.inIncident).length;
  const before = requests.filter((request) => !request.inIncident).length;
  if (!during && !silences.length) {
    const summary = `The logs record no ${conditionOf(scope) ? "such " : ""}request in this period.`;
    return { ...nothing, verdict: "no-data", summary };
  }
  if (before < FEWEST_BASELINE_REQUESTS) {
    return { ...nothing, verdict: "no-baseline", summary: "The baseline has too few requests to compare with." };
  }

  const { attributions, inconclusive } = findAttributions(requests, isInScope);
  const callers = await findCallers(reader, periods.baseline, requests);
  const suspects = rankSuspects({ requests, attributions, silences, callers });
  const ratio = trafficRatio(periods, inScope);
  if (!suspects.length && (ratio >= NOTABLE_RATIO || ratio <= 1 / SURGE_RATIO)) {
    suspects.push(trafficSuspect(scope.service ?? entranceOf(inScope, callers), ratio));
  }
  const thin = inconclusive || Math.min(during, before) < FEWEST_TO_BE_SURE;
  const calm = { ...nothing, verdict: "calm", summary: thin ? THIN : CALM, ...(thin && { thin }) } as const;
  const [suspect] = suspects;
  if (!suspect) return calm;

  const symptoms =
    attributions.find(({ service, insteadOf }) => service === suspect.service && !insteadOf)?.symptoms ?? [];
  const verbs = new Set(symptoms.map(({ kind }) => SYMPTOM_VERBS[kind]));
  const verb = listed([...verbs], "disjunction") || SYMPTOM_VERBS.failing;
  const findings = findFindings(suspect, inquiryOf(suspect, requests, symptoms, ratio), { verb, edges, startupLines });
  if (suspect.kind === "surge" && ratio < SURGE_RATIO && !findings.length) return calm;
  return { ...nothing, verdict: "changed", summary: suspect.reason, suspect, suspects, findings };
}

/** What sets the range apart from the baseline, and where it begins. With no baseline, finds the shift within the range. */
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
