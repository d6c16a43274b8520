import { groupBy } from "@/lib/util/collections";
import type { SymptomKind } from "../schema";
import { affectedAmong, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { pValueOfExcess, holm, type Proportion } from "../statistics";

/**
 * A site is whatever a symptom is tested at: a service, a route, a gap between two lines, a point in a sequence. A test
 * holds the requests of both periods that reached its site, and the span at which each affected one went wrong.
 */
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

/** A rise in one kind of trouble at one site. */
export interface Symptom extends Omit<Increase<unknown>, "site" | "reached"> {
  kind: SymptomKind;
  /** The services that may be the cause, with 1 for the likeliest and less for the others. */
  blame: Map<string, number>;
  /** How badly a request was hit, where that differs between requests. 1 or more is the worst. */
  impact?(request: TracedRequest): number;
  /** What the affected requests did. It completes “12% of requests …”. */
  what: string;
  /** A phrase that follows the figures in the summary. */
  detail?: string;
  /** KQL that finds the lines that show the symptom. */
  query: string;
}

/** The blame of a possible but less likely cause. Two such symptoms outweigh one with full blame. */
export const SECONDARY_BLAME = 0.75;
const MIN_AFFECTED = 4;
const MIN_RATE_RATIO = 1.5;
const MIN_RATE_DIFFERENCE = 0.2;
/** A garbage collection pause is no incident, so the affected requests must spread over several short windows. */
const MIN_WINDOWS = 3;
const WINDOW_MS = 2000;
const MAX_WINDOW_SHARE = 0.7;
/** Increases up to this corrected p-value are kept, so that a result can be reported as inconclusive. */
const INCONCLUSIVE_LEVEL = 0.5;

function isSustained(affected: Iterable<TracedRequest>): boolean {
  const during = [...affected].filter((request) => request.inIncident);
  const windows = groupBy(during, ({ entry }) => Math.floor(entry.time / WINDOW_MS));
  const largest = Math.max(...[...windows.values()].map(({ length }) => length));
  const isSpread = windows.size >= MIN_WINDOWS && largest <= MAX_WINDOW_SHARE * during.length;
  return during.length >= MIN_AFFECTED && isSpread;
}

/** Runs one test at many sites, and corrects for their number. A request counts once at each site. */
export class TestFamily<Site> {
  private readonly tests = new Map<string, Test<Site>>();

  constructor(private readonly isInScope: ScopeFilter) {}

  /** Records that a request reached the site with this key and, if it was affected there, at which span. */
  observe(key: string, site: Site, request: TracedRequest, affectedAt?: SpanNode): void {
    let test = this.tests.get(key);
    if (!test) this.tests.set(key, (test = { site, reached: new Set(), affected: new Map() }));
    test.reached.add(request);
    if (!affectedAt || !this.isInScope(request, affectedAt)) return;
    // The details of a site can differ between requests, and those of an affected request describe it best.
    if (request.inIncident && !test.affected.size) test.site = site;
    test.affected.set(request, affectedAt);
  }

  /**
   * Finds the sites where the affected share is markedly and lastingly higher than in the baseline. The fewer sites
   * show this trouble in the baseline at all, the more a clean baseline counts (an empirical Bayes prior).
   */
  increases(): Increase<Site>[] {
    const comparable = [...this.tests.values()]
      .map((test) => ({ ...test, ...affectedAmong(test.reached, test.affected) }))
      .filter(({ during, before }) => during.all.sampled >= MIN_AFFECTED && before.all.sampled);
    const showing = comparable.filter(({ before }) => before.yes.sampled).length;
    const prior = (showing + 1) / (comparable.length + 1);
    const tests = comparable.map(({ during, before, ...test }) => {
      // Any baseline can miss rare trouble by chance, so the prior counts in full only once half are affected.
      const p = pValueOfExcess(during, before, prior ** Math.min(1, 2 * during.rate));
      return { ...test, during, before, p };
    });
    return holm(tests, INCONCLUSIVE_LEVEL).filter(({ during, before, affected }) => {
      const minRate = Math.min(MIN_RATE_RATIO * before.rate, before.rate + MIN_RATE_DIFFERENCE);
      return during.rate >= minRate && isSustained(affected.keys());
    });
  }
}
