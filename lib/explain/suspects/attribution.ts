import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import type { SymptomKind } from "../explanation";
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
  signs: Symptom[];
  /** How many more requests suffer than in the baseline, each weighed by how badly. */
  gravity: number;
  /** The same signs fit this service too, and the logs cannot tell which of the two it is. */
  insteadOf?: string;
}

/** The chance, for each kind of sign, that a calm period shows it somewhere. */
const NAMING_LEVEL = 0.05;
/** A failure weighs more than a slow or an odd answer, and those more than an error that no caller saw. */
const GRAVITY: Record<SymptomKind, number> = { failing: 2, departing: 1, slow: 1, refusing: 1, erring: 0.5 };
/** A service that the signs fit this well, beside the one that they fit best, is not ruled out. */
const NEARLY_AS_WELL = 0.7;

/**
 * How badly each affected request of the period was hit, less what the baseline's rate would give. As in spectrum-based
 * fault localisation, a place where most requests go wrong is more suspect than one where as many do among many more.
 */
function harmsOf({ affected, harm, during, before }: Symptom): [TracedRequest, number][] {
  const share = (1 - before.rate / during.rate) * Math.sqrt(during.rate);
  return [...affected.keys()].filter((one) => one.during).map((one) => [one, share * (harm?.(one) ?? 1)]);
}

const sizeOf = (sign: Symptom): number =>
  GRAVITY[sign.kind] * sumOf(harmsOf(sign), ([{ weight }, harm]) => weight * harm);

/** A request that shows several signs counts once, by the worst kind. */
function gravityOf(signs: Symptom[]): number {
  const worst = new Map<TracedRequest, number>();
  for (const [kind, alike] of groupBy(signs, (sign) => sign.kind)) {
    for (const [journey, harms] of groupBy(alike.flatMap(harmsOf), ([one]) => one)) {
      const harm = Math.min(
        1,
        sumOf(harms, ([, amount]) => amount),
      );
      worst.set(journey, Math.max(worst.get(journey) ?? 0, GRAVITY[kind] * harm));
    }
  }
  return sumOf(worst, ([{ weight }, harm]) => weight * harm);
}

function troubleOf(service: string, signs: Symptom[]): Attribution {
  const kinds = [...groupBy(signs, ({ kind }) => kind).values()].sort((a, b) => gravityOf(b) - gravityOf(a));
  const ordered = kinds.flatMap((alike) => alike.sort((a, b) => sizeOf(b) - sizeOf(a)));
  return { service, signs: ordered, gravity: gravityOf(signs) };
}

/**
 * A sign between two services fits either. The service that accounts for most takes all that fit it, and so on with the
 * rest: one that is slow towards all of its peers is likelier than each of the peers being slow towards it.
 */
function apportion(signs: Symptom[]): Attribution[] {
  const sizes = new Map(signs.map((sign) => [sign, sizeOf(sign)]));
  const troubles: Attribution[] = [];
  for (let left = signs; left.length;) {
    const fit = (service: string, some: Symptom[]): number =>
      sumOf(some, (sign) => sizes.get(sign)! * (sign.blame.get(service) ?? 0));
    const services = new Set(left.flatMap(({ blame }) => [...blame.keys()]));
    const service = maxBy(services, (name) => fit(name, left))!;
    const own = left.filter(({ blame }) => blame.has(service));
    troubles.push(troubleOf(service, own));
    for (const other of services) {
      if (other === service || fit(other, own) < NEARLY_AS_WELL * fit(service, own)) continue;
      const shared = own.filter(({ blame }) => blame.has(other));
      troubles.push({ ...troubleOf(other, shared), insteadOf: service });
    }
    left = left.filter((sign) => !own.includes(sign));
  }
  return troubles;
}

function departuresOf(signs: Symptom[]): KnownCauses["departures"] {
  const blamed = apportion(signs).filter(({ insteadOf }) => !insteadOf);
  return new Map(
    blamed.flatMap(({ service, signs: own }) =>
      own.flatMap(({ affected }) => [...affected].map(([journey, hop]) => [journey, { hop, service }] as const)),
    ),
  );
}

const isSure = ({ p }: Symptom): boolean => p <= NAMING_LEVEL;

/** Each service's new trouble, gravest first. `doubtful` says that something rose by too little to rule out chance. */
export function findAttributions(
  journeys: TracedRequest[],
  concerns: ScopeFilter,
): { troubles: Attribution[]; doubtful: boolean } {
  const { signs: delays, lateMs } = findDelays(journeys, concerns);
  const departures = findDepartures(journeys, concerns);
  const causes = { lateMs, departures: departuresOf(departures.filter(isSure)) };
  const signs = [...findFailures(journeys, causes, concerns), ...departures, ...delays];
  const troubles = apportion(signs.filter(isSure)).sort((a, b) => b.gravity - a.gravity);
  return { troubles, doubtful: !signs.every(isSure) };
}
