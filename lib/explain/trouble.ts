import { groupBy } from "@/lib/event/collections";
import { Norms, signalsOf, type Signal } from "./blame";
import type { TroubleKind } from "./explanation";
import type { Journey } from "./journey";
import { exceeds, holm, Split } from "./statistics";

/** A significant rise in trouble that begins in one service. */
export interface Trouble {
  service: string;
  /** Set when only this route's rise stands out. */
  route?: string;
  kind: TroubleKind;
  p: number;
  during: Split;
  before: Split;
  /** The requests, of both periods, whose trouble of this kind began in the service. */
  affected: Set<Journey>;
  /** The other services that showed that trouble. */
  callers: Set<string>;
}

const FEWEST_AFFECTED = 5;
const LEAST_RATIO = 1.5;
/** A pause for garbage collection slows every request of one moment, and is no incident. */
const FEWEST_MOMENTS = 3;
const MOMENT_MS = 2000;

/** How many more requests were affected than the baseline's rate would give. */
export const excessOf = ({ during, before }: Trouble): number => (during.rate - before.rate) * during.all.weight;

function lasts({ affected }: Trouble): boolean {
  const during = [...affected].filter((journey) => journey.during);
  const moments = groupBy(during, ({ entry }) => Math.floor(entry.time / MOMENT_MS));
  const largest = Math.max(...[...moments.values()].map((moment) => moment.length));
  return during.length >= FEWEST_AFFECTED && moments.size >= FEWEST_MOMENTS && largest <= 0.7 * during.length;
}

function testsOf(signal: Signal, journeys: Journey[]): Trouble[] {
  const tests = new Map<string, Trouble>();
  const testsAt = (service: string, route: string | undefined): Trouble[] =>
    [...new Set([undefined, route])].map((scope) => {
      const key = `${service}\n${scope}`;
      const empty = () => ({
        during: new Split(),
        before: new Split(),
        affected: new Set<Journey>(),
        callers: new Set<string>(),
      });
      if (!tests.has(key)) tests.set(key, { service, route: scope, kind: signal.kind, p: 1, ...empty() });
      return tests.get(key)!;
    });
  for (const journey of journeys) {
    for (const hop of journey.hops) {
      if (!(hop.served || hop.unanswered) || !signal.shows(hop)) continue;
      const origin = signal.originOf(hop);
      for (const test of testsAt(origin.service, origin.served ? origin.route : undefined)) {
        test.affected.add(journey);
        if (journey.during && hop.service !== origin.service) test.callers.add(hop.service);
      }
    }
    const met = new Set(journey.hops.flatMap((hop) => testsAt(hop.service, hop.served ? hop.route : undefined)));
    for (const test of met) test[journey.during ? "during" : "before"].add(test.affected.has(journey), journey.weight);
  }
  // Too small a group cannot come out significant, and would only make the correction harsher.
  return [...tests.values()].filter((test) => test.during.all.sampled >= FEWEST_AFFECTED);
}

/** Every service's significant troubles: the clearest of each kind, largest first. */
export function findTroubles(journeys: Journey[]): Trouble[] {
  const norms = new Norms(journeys.filter((journey) => !journey.during));
  const tests = signalsOf(norms).flatMap((signal) => testsOf(signal, journeys));
  const risen = holm(tests.map((test) => ({ ...test, p: exceeds(test.during, test.before) }))).filter(
    (test) => test.during.rate >= Math.min(LEAST_RATIO * test.before.rate, test.before.rate + 0.2) && lasts(test),
  );
  return [...groupBy(risen, ({ service, kind }) => `${service}\n${kind}`).values()]
    .map((alike) => alike.find((test) => test.route === undefined) ?? alike[0]!)
    .sort((a, b) => excessOf(b) - excessOf(a));
}
