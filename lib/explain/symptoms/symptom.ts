import { groupBy } from "@/lib/util/collections";
import type { SymptomKind } from "../schema";
import type { SpanNode, TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { pValueOfExcess, holm, Proportion } from "../statistics";

/** The requests of both periods that came to one place, and the hop at which each that met trouble there met it. */
interface Test<Site> {
  site: Site;
  reached: Set<TracedRequest>;
  affected: Map<TracedRequest, SpanNode>;
}

/** A test whose share of affected requests has risen. `p` is corrected for the other tests of its family. */
export interface Increase<Site> extends Test<Site> {
  during: Proportion;
  before: Proportion;
  p: number;
}

/** Trouble of one kind that has risen at one place. */
export interface Symptom extends Omit<Increase<unknown>, "place" | "reached"> {
  kind: SymptomKind;
  /** The services in which it may begin, with 1 for the likeliest and less for the others. */
  blame: Map<string, number>;
  /** From 0 to 1, how badly this request was hit, where that differs between requests. */
  impact?(request: TracedRequest): number;
  /** What the affected requests did, to follow “12% of requests”. */
  what: string;
  /** What to say after the figures. */
  detail?: string;
  /** KQL that finds the lines that show it. */
  query: string;
}

/** The blame of a service that may be the cause, where another is likelier. Two such signs outweigh one plain one. */
export const SECONDARY_BLAME = 0.75;
const FEWEST_AFFECTED = 4;
const LEAST_RATIO = 1.5;
const LEAST_DIFFERENCE = 0.2;
/** A pause for garbage collection slows every request of one moment, and is no incident. */
const FEWEST_MOMENTS = 3;
const MOMENT_MS = 2000;
const LARGEST_MOMENT = 0.7;
/** Up to this corrected p-value, a rise is kept, so that the answer can say that it could not rule one out. */
const WORTH_A_DOUBT = 0.5;

function lasts(affected: Iterable<TracedRequest>): boolean {
  const during = [...affected].filter((request) => request.inIncident);
  const moments = groupBy(during, ({ entry }) => Math.floor(entry.time / MOMENT_MS));
  const largest = Math.max(...[...moments.values()].map((moment) => moment.length));
  const isSpread = moments.size >= FEWEST_MOMENTS && largest <= LARGEST_MOMENT * during.length;
  return during.length >= FEWEST_AFFECTED && isSpread;
}

/** Tests of one question at many places. A request counts once at each, however many lines it wrote there. */
export class TestFamily<Site> {
  private readonly tests = new Map<string, Test<Site>>();

  constructor(private readonly isInScope: ScopeFilter) {}

  /** Notes that the request came to the place with this key, and the hop at which it met trouble there, if it did. */
  observe(key: string, site: Site, request: TracedRequest, troubled?: SpanNode): void {
    let test = this.tests.get(key);
    if (!test) this.tests.set(key, (test = { site, reached: new Set(), affected: new Map() }));
    test.reached.add(request);
    if (!troubled || !this.isInScope(request, troubled)) return;
    // A place is described by a request that met the trouble.
    if (request.inIncident && !test.affected.size) test.site = site;
    test.affected.set(request, troubled);
  }

  /**
   * The places where trouble is markedly commoner than in the baseline, and for longer than a moment. The fewer places of
   * the baseline show such trouble at all, the more it says that this one did not (empirical Bayes).
   */
  increases(): Increase<Site>[] {
    const measured = [...this.tests.values()].map((test) => {
      const [during, before] = [new Proportion(), new Proportion()];
      for (const request of test.reached) {
        (request.inIncident ? during : before).add(test.affected.has(request), request.weight);
      }
      return { ...test, during, before };
    });
    const comparable = measured.filter(
      ({ during, before }) => during.all.sampled >= FEWEST_AFFECTED && before.all.sampled,
    );
    const showing = comparable.filter(({ before }) => before.yes.sampled).length;
    const prior = (showing + 1) / (comparable.length + 1);
    // Any baseline may miss a trickle by chance, so the prior counts in full only where half of the requests suffer.
    const priorFor = ({ rate }: Proportion): number => prior ** Math.min(1, 2 * rate);
    const tests = comparable.map((test) => ({
      ...test,
      p: pValueOfExcess(test.during, test.before, priorFor(test.during)),
    }));
    return holm(tests, WORTH_A_DOUBT).filter(
      ({ during, before, affected }) =>
        during.rate >= Math.min(LEAST_RATIO * before.rate, before.rate + LEAST_DIFFERENCE) && lasts(affected.keys()),
    );
  }
}
