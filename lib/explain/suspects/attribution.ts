import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import type { SymptomKind } from "../schema";
import type { TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { findDelays } from "../symptoms/delays";
import { findDepartures } from "../symptoms/departures";
import { findFailures, type KnownCauses } from "../symptoms/failures";
import type { Symptom } from "../symptoms/symptom";

/** The symptoms that are blamed on one service. */
export interface Attribution {
  service: string;
  /** Most severe first. */
  symptoms: Symptom[];
  /** How many more requests are affected than in the baseline, each weighted by how badly. */
  severity: number;
  /** Set when this service is only an alternative. It names the likelier cause of the same symptoms. */
  insteadOf?: string;
}

/** For each kind of symptom, the accepted chance of finding it somewhere in a calm period. */
const SUSPECT_SIGNIFICANCE = 0.05;
/** A failure weighs more than a slow or unusual response, and those more than an error that no caller saw. */
const SEVERITY: Record<SymptomKind, number> = { failing: 2, departing: 1, slow: 1, refusing: 1, erring: 0.5 };
/** A service whose blame is at least this share of the likeliest one's is listed as an alternative. */
const MIN_ALTERNATIVE_BLAME = 0.7;

/**
 * How badly each affected request of the incident period was hit, discounted by the baseline's rate. As in
 * spectrum-based fault localisation, 10 affected requests out of 12 weigh more than 10 out of 1,000.
 */
function impactsOf({ affected, impact, during, before }: Symptom): [TracedRequest, number][] {
  const share = (1 - before.rate / during.rate) * Math.sqrt(during.rate);
  return [...affected.keys()].filter((one) => one.inIncident).map((one) => [one, share * (impact?.(one) ?? 1)]);
}

const sizeOf = (symptom: Symptom): number =>
  SEVERITY[symptom.kind] * sumOf(impactsOf(symptom), ([{ weight }, impact]) => weight * impact);

/** A request that shows several kinds of symptom counts once, by the worst. */
function severityOf(symptoms: Symptom[]): number {
  const worst = new Map<TracedRequest, number>();
  for (const [kind, alike] of groupBy(symptoms, (symptom) => symptom.kind)) {
    for (const [request, impacts] of groupBy(alike.flatMap(impactsOf), ([one]) => one)) {
      const total = sumOf(impacts, ([, impact]) => impact);
      worst.set(request, Math.max(worst.get(request) ?? 0, SEVERITY[kind] * Math.min(1, total)));
    }
  }
  return sumOf(worst, ([{ weight }, impact]) => weight * impact);
}

function toAttribution(service: string, symptoms: Symptom[]): Attribution {
  const kinds = [...groupBy(symptoms, ({ kind }) => kind).values()].sort((a, b) => severityOf(b) - severityOf(a));
  const ordered = kinds.flatMap((alike) => alike.sort((a, b) => sizeOf(b) - sizeOf(a)));
  return { service, symptoms: ordered, severity: severityOf(symptoms) };
}

/**
 * Assigns symptoms greedily, since one between two services fits either: the service with the most blame takes all that
 * fit it, and so on. One service being slow towards all its peers is likelier than each being slow towards it.
 */
function attribute(symptoms: Symptom[]): Attribution[] {
  const sizes = new Map(symptoms.map((symptom) => [symptom, sizeOf(symptom)]));
  const attributions: Attribution[] = [];
  for (let left = symptoms; left.length;) {
    const blameOf = (service: string, some: Symptom[]): number =>
      sumOf(some, (symptom) => sizes.get(symptom)! * (symptom.blame.get(service) ?? 0));
    const services = new Set(left.flatMap(({ blame }) => [...blame.keys()]));
    const service = maxBy(services, (name) => blameOf(name, left))!;
    const own = left.filter(({ blame }) => blame.has(service));
    attributions.push(toAttribution(service, own));
    for (const other of services) {
      if (other === service || blameOf(other, own) < MIN_ALTERNATIVE_BLAME * blameOf(service, own)) continue;
      const shared = own.filter(({ blame }) => blame.has(other));
      attributions.push({ ...toAttribution(other, shared), insteadOf: service });
    }
    left = left.filter((symptom) => !own.includes(symptom));
  }
  return attributions;
}

function departuresOf(symptoms: Symptom[]): KnownCauses["departures"] {
  const blamed = attribute(symptoms).filter(({ insteadOf }) => !insteadOf);
  return new Map(
    blamed.flatMap(({ service, symptoms: own }) =>
      own.flatMap(({ affected }) => [...affected].map(([request, node]) => [request, { node, service }] as const)),
    ),
  );
}

const isSignificant = ({ p }: Symptom): boolean => p <= SUSPECT_SIGNIFICANCE;

/** Finds the symptoms and blames them on services. `inconclusive` says that some increase may be only chance. */
export function findAttributions(requests: TracedRequest[], isInScope: ScopeFilter) {
  const { symptoms: delays, lateMs } = findDelays(requests, isInScope);
  const departures = findDepartures(requests, isInScope);
  const causes = { lateMs, departures: departuresOf(departures.filter(isSignificant)) };
  const symptoms = [...findFailures(requests, causes, isInScope), ...departures, ...delays];
  const attributions = attribute(symptoms.filter(isSignificant)).sort((a, b) => b.severity - a.severity);
  return { attributions, inconclusive: !symptoms.every(isSignificant) };
}
