import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import type { TimeRange } from "@/lib/time/range";
import { findStartupLines } from "@/lib/red/changes/markers";
import { planCounting } from "@/lib/requests/count/plan";
import { StoreReader } from "@/lib/store/reader";
import type { Explanation, Periods, Suspect } from "./explanation";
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

async function findCallers(reader: StoreReader, baseline: TimeRange, journeys: TracedRequest[]): Promise<Callers> {
  // Requests with no id cannot be followed, but a proxy is still known to stand in front.
  const tiers = journeys.some(({ entry }) => !entry.traceId) ? (await planCounting(reader, baseline)).tiers : [];
  const callers: Callers = new Map([...tiers].map(([service, outer]) => [service, new Set(outer)]));
  for (const hop of journeys.flatMap(({ hops }) => hops)) {
    const own = callers.get(hop.service) ?? new Set<string>();
    callers.set(hop.service, own);
    for (const { service } of pathToRoot(hop)) if (service !== hop.service) own.add(service);
  }
  return callers;
}

/** The start-up lines of the processes that ran in either period. */
async function readStarts({ store, signal }: StoreReader, { range, baseline }: Periods) {
  const read = ({ from, to }: TimeRange) =>
    findStartupLines(new StoreReader(store, signal), { from: Math.max(0, from - START_LOOKBACK_MS), to });
  const starts = (await Promise.all([read(baseline), read(range)])).flat();
  return [...new Map(starts.map((line) => [line.id, line])).values()].sort((a, b) => a.time - b.time);
}

function inquiryOf({ service }: Suspect, all: TracedRequest[], signs: Symptom[], ratio: number): SuspectSample {
  const affected = new Set(signs.flatMap((sign) => [...sign.affected.keys()]));
  const journeys = all.filter(
    (journey) => affected.has(journey) || journey.hops.some((hop) => hop.service === service),
  );
  const share = (during: boolean): number => {
    const weigh = (some: TracedRequest[]): number => sumOf(some, (one) => (one.during === during ? one.weight : 0));
    return weigh(journeys) / weigh(all);
  };
  const ownRatio = ratio > 1 ? (ratio * share(true)) / share(false) : 1;
  const extraShare = ownRatio >= NOTABLE_RATIO ? 1 - 1 / ownRatio : 0;
  return { service, journeys, affected, extraShare, atOnePlace: (signs[0]?.during.rate ?? 0) >= NEARLY_ALL };
}

/** The service at which most of these requests enter. */
const entranceOf = (journeys: TracedRequest[], callers: Callers): string =>
  maxBy(
    groupBy(journeys, ({ hops }) => hops[0]!.service),
    ([service, own]) => own.length / (1 + (callers.get(service)?.size ?? 0)),
  )![0];

async function compare(reader: StoreReader, periods: Periods, scope: Scope): Promise<Omit<Explanation, "detected">> {
  const [{ journeys, templates }, allSilences, newErrors, loose, starts] = await Promise.all([
    readRequests(reader, periods, scope),
    findSilences(reader, periods),
    findNewErrors(reader, periods),
    sampleStandaloneLines(reader, periods),
    readStarts(reader, periods),
  ]);
  const sample = { part: journeys.length, whole: Math.round(sumOf(journeys, ({ weight }) => weight)) };
  if (sample.part < sample.whole) {
    const message = `${count(sample.part)} of about ${count(sample.whole)} requests were read, so counts and shares are estimates.`;
    reader.warn({ code: "sampled", message });
  }
  const concerns = scopeFilterOf(scope, journeys);
  const inScope = journeys.filter((journey) => journey.hops.some((hop) => concerns(journey, hop)));
  const isConcerned = (name: string): boolean =>
    name === scope.service ||
    inScope.some((journey) => journey.hops.some((hop) => hop.service === name && concerns(journey, hop)));
  const silences = conditionOf(scope) ? allSilences.filter(({ service }) => isConcerned(service)) : allSilences;
  const edges = trendEdges(periods);
  const newPatterns = findNewPatterns(periods, journeys, templates, loose);
  const nothing = { ...periods, suspect: null, suspects: [], findings: [], newErrors, newPatterns, edges, sample };
  const during = inScope.filter((journey) => journey.during).length;
  const before = journeys.filter((journey) => !journey.during).length;
  if (!during && !silences.length) {
    const summary = `The logs record no ${conditionOf(scope) ? "such " : ""}request in this period.`;
    return { ...nothing, verdict: "no-data", summary };
  }
  if (before < FEWEST_BASELINE_REQUESTS) {
    return { ...nothing, verdict: "no-baseline", summary: "The baseline has too few requests to compare with." };
  }

  const { troubles, doubtful } = findAttributions(journeys, concerns);
  const callers = await findCallers(reader, periods.baseline, journeys);
  const suspects = rankSuspects({ journeys, troubles, silences, callers });
  const ratio = trafficRatio(periods, inScope);
  if (!suspects.length && (ratio >= NOTABLE_RATIO || ratio <= 1 / SURGE_RATIO)) {
    suspects.push(trafficSuspect(scope.service ?? entranceOf(inScope, callers), ratio));
  }
  const thin = doubtful || Math.min(during, before) < FEWEST_TO_BE_SURE;
  const calm = { ...nothing, verdict: "calm", summary: thin ? THIN : CALM, ...(thin && { thin }) } as const;
  const [suspect] = suspects;
  if (!suspect) return calm;

  const signs = troubles.find(({ service, insteadOf }) => service === suspect.service && !insteadOf)?.signs ?? [];
  const verbs = new Set(signs.map(({ kind }) => SYMPTOM_VERBS[kind]));
  const verb = listed([...verbs], "disjunction") || SYMPTOM_VERBS.failing;
  const findings = findFindings(suspect, inquiryOf(suspect, journeys, signs, ratio), { verb, edges, starts });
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
