import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import type { SymptomKind } from "../schema";
import type { TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { findDelays } from "../symptoms/delays";
import { findDepartures } from "../symptoms/departures";
import { findFailures, type KnownCauses } from "../symptoms/failures";
import type { Symptom } from "../symptoms/symptom";

/** The new trouble that begins in one service. */
export interface Attribution {
  service: string;
  /** Gravest first. */
  symptoms: Symptom[];
  /** How many more requests suffer than in the baseline, each weighed by how badly. */
  severity: number;
  /** The same signs fit this service too, and the logs cannot tell which of the two it is. */
  insteadOf?: string;
}

/** The chance, for each kind of sign, that a calm period shows it somewhere. */
const NAMING_LEVEL = 0.05;
/** A failure weighs more than a slow or an odd answer, and those more than an error that no caller saw. */
const SEVERITY: Record<SymptomKind, number> = { failing: 2, departing: 1, slow: 1, refusing: 1, erring: 0.5 };
/** A service that the signs fit this well, beside the one that they fit best, is not ruled out. */
const NEARLY_AS_WELL = 0.7;

/**
 * How badly each affected request of the period was hit, less what the baseline's rate would give. As in spectrum-based
 * fault localisation, a place where most requests go wrong is more suspect than one where as many do among many more.
 */
function impactsOf({ affected, impact, during, before }: Symptom): [TracedRequest, number][] {
  const share = (1 - before.rate / during.rate) * Math.sqrt(during.rate);
  return [...affected.keys()].filter((one) => one.inIncident).map((one) => [one, share * (impact?.(one) ?? 1)]);
}

const sizeOf = (symptom: Symptom): number =>
  SEVERITY[symptom.kind] * sumOf(impactsOf(symptom), ([{ weight }, impact]) => weight * impact);

/** A request that shows several signs counts once, by the worst kind. */
function severityOf(symptoms: Symptom[]): number {
  const worst = new Map<TracedRequest, number>();
  for (const [kind, alike] of groupBy(symptoms, (symptom) => symptom.kind)) {
    for (const [request, impacts] of groupBy(alike.flatMap(impactsOf), ([one]) => one)) {
      const impact = Math.min(
        1,
        sumOf(impacts, ([, amount]) => amount),
      );
      worst.set(request, Math.max(worst.get(request) ?? 0, SEVERITY[kind] * impact));
    }
  }
  return sumOf(worst, ([{ weight }, impact]) => weight * impact);
}

function troubleOf(service: string, symptoms: Symptom[]): Attribution {
  const kinds = [...groupBy(symptoms, ({ kind }) => kind).values()].sort((a, b) => severityOf(b) - severityOf(a));
  const ordered = kinds.flatMap((alike) => alike.sort((a, b) => sizeOf(b) - sizeOf(a)));
  return { service, symptoms: ordered, severity: severityOf(symptoms) };
}

/**
 * A sign between two services fits either. The service that accounts for most takes all that fit it, and so on with the
 * rest: one that is slow towards all of its peers is likelier than each of the peers being slow towards it.
 */
function apportion(symptoms: Symptom[]): Attribution[] {
  const sizes = new Map(symptoms.map((symptom) => [symptom, sizeOf(symptom)]));
  const attributions: Attribution[] = [];
  for (let left = symptoms; left.length;) {
    const fit = (service: string, some: Symptom[]): number =>
      sumOf(some, (symptom) => sizes.get(symptom)! * (symptom.blame.get(service) ?? 0));
    const services = new Set(left.flatMap(({ blame }) => [...blame.keys()]));
    const service = maxBy(services, (name) => fit(name, left))!;
    const own = left.filter(({ blame }) => blame.has(service));
    attributions.push(troubleOf(service, own));
    for (const other of services) {
      if (other === service || fit(other, own) < NEARLY_AS_WELL * fit(service, own)) continue;
      const shared = own.filter(({ blame }) => blame.has(other));
      attributions.push({ ...troubleOf(other, shared), insteadOf: service });
    }
    left = left.filter((symptom) => !own.includes(symptom));
  }
  return attributions;
}

function departuresOf(symptoms: Symptom[]): KnownCauses["departures"] {
  const blamed = apportion(symptoms).filter(({ insteadOf }) => !insteadOf);
  return new Map(
    blamed.flatMap(({ service, symptoms: own }) =>
      own.flatMap(({ affected }) => [...affected].map(([request, node]) => [request, { node, service }] as const)),
    ),
  );
}

const isSure = ({ p }: Symptom): boolean => p <= NAMING_LEVEL;

/** Each service's new trouble, gravest first. `doubtful` says that something rose by too little to rule out chance. */
export function findAttributions(
  requests: TracedRequest[],
  isInScope: ScopeFilter,
): { attributions: Attribution[]; inconclusive: boolean } {
  const { symptoms: delays, lateMs } = findDelays(requests, isInScope);
  const departures = findDepartures(requests, isInScope);
  const causes = { lateMs, departures: departuresOf(departures.filter(isSure)) };
  const symptoms = [...findFailures(requests, causes, isInScope), ...departures, ...delays];
  const attributions = apportion(symptoms.filter(isSure)).sort((a, b) => b.severity - a.severity);
  return { attributions, inconclusive: !symptoms.every(isSure) };
}
