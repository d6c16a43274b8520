import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import type { Template } from "@/lib/requests/topology/templates";
import type { SymptomKind } from "../explanation";
import { isClientError, pathToRoot, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { SIGNIFICANCE } from "../statistics";
import { templateQuery, quoteTemplate, SYMPTOM_VERBS } from "../report/wording";
import { TestFamily, type Increase, type Symptom } from "./symptom";

/** What the other signs have found, by which a failure may be traced further down. */
export interface KnownCauses {
  /** How much longer than usual a hop took, with all that it called. */
  lateMs: Map<SpanNode, number>;
  /** Where a request left its usual lines, and the service to blame for that. */
  departures: Map<TracedRequest, { hop: SpanNode; service: string }>;
}

/** One way in which a hop can go wrong. */
interface Failure {
  kind: SymptomKind;
  query: string;
  shows(hop: SpanNode): boolean;
  /** The call that it comes from, if one does. */
  source(hop: SpanNode): SpanNode | undefined;
}

/** No caller gives up sooner, so a shorter delay does not explain a failure. */
const SHORTEST_TIMEOUT_MS = 50;

/** The call whose lateness took up most of a hop's time, if one did. Retries count together. */
function lateChild(hop: SpanNode, lateMs: KnownCauses["lateMs"]): SpanNode | undefined {
  const lateness = (child: SpanNode): number => lateMs.get(child) ?? 0;
  const calls = maxBy(groupBy(hop.children, ({ service }) => service).values(), (tries) => sumOf(tries, lateness));
  const least = Math.max(SHORTEST_TIMEOUT_MS, hop.span.durationMs / 2);
  return calls && sumOf(calls, lateness) >= least ? maxBy(calls, lateness) : undefined;
}

function failuresOf({ lateMs }: KnownCauses): Failure[] {
  // A caller that timed out fails although its callee, in the end, does not.
  const broken = (hop: SpanNode): SpanNode | undefined =>
    hop.children.findLast(({ span }) => span.failed) ?? lateChild(hop, lateMs);
  const erring = (hop: SpanNode): SpanNode | undefined => broken(hop) ?? hop.children.findLast(({ erred }) => erred);
  return [
    {
      kind: "failing",
      query: "(status>=500 or level>=error)",
      shows: ({ span }) => span.failed,
      // Where no status is logged, a callee's error line is all that shows of its failure.
      source: (hop) => broken(hop) ?? hop.children.findLast(({ erred, span }) => erred && span.status === undefined),
    },
    {
      kind: "refusing",
      query: "status>=400 and status<499",
      shows: isClientError,
      source: ({ children }) => children.find(isClientError),
    },
    { kind: "erring", query: "level>=error", shows: ({ erred, span }) => erred && !span.failed, source: erring },
  ];
}

function originOf(hop: SpanNode, failure: Failure): SpanNode {
  const source = failure.source(hop);
  return source ? originOf(source, failure) : hop;
}

/** A service is tested as a whole, by route, and for new error lines alone, since new trouble may be lost among the usual. */
interface Place {
  service: string;
  route?: string;
  newErrors?: boolean;
}

const keyOf = ({ service, route = "", newErrors }: Place): string => `${service}\n${route}\n${newErrors}`;

function placesOf({ service, served, span: { route } }: SpanNode): Place[] {
  return [{ service }, { service, newErrors: true }, ...(served && route ? [{ service, route }] : [])];
}

const errorsOf = ({ lines }: SpanNode): Template[] => lines.flatMap(({ template }) => (template.error ? template : []));

/** The hops of a request at which a failure of this kind begins. */
function originsOf(journey: TracedRequest, failure: Failure, { departures }: KnownCauses): SpanNode[] {
  const departure = departures.get(journey);
  const shown = journey.hops.filter((hop) => (hop.served || hop.unanswered) && failure.shows(hop));
  // A caller that fails on a wrong result only passes it on.
  return [...new Set(shown.map((hop) => originOf(hop, failure)))].filter(
    (origin) => !departure || departure.service === origin.service || !pathToRoot(departure.hop).includes(origin),
  );
}

/** Finds an error line of a hop that none of the baseline's other requests has. */
function newErrorFinder(journeys: TracedRequest[]): (journey: TracedRequest, hop: SpanNode) => Template | undefined {
  const seen = journeys.flatMap(({ during, hops }) => (during ? [] : [...new Set(hops.flatMap(errorsOf))]));
  const requests = groupBy(seen, (template) => template);
  return ({ during }, hop) => errorsOf(hop).find((error) => (requests.get(error)?.length ?? 0) === (during ? 0 : 1));
}

function signsOf(failure: Failure, journeys: TracedRequest[], causes: KnownCauses, concerns: ScopeFilter): Symptom[] {
  const origins = journeys.map((journey) => originsOf(journey, failure, causes));
  if (!origins.some((hops) => hops.length)) return [];
  const newErrorOf = newErrorFinder(journeys);
  const family = new TestFamily<Place>(concerns);
  for (const [i, journey] of journeys.entries()) {
    for (const hop of journey.hops) {
      const isOrigin = origins[i]!.includes(hop);
      for (const place of placesOf(hop)) {
        const counts = isOrigin && (!place.newErrors || newErrorOf(journey, hop));
        family.observe(keyOf(place), place, journey, counts ? hop : undefined);
      }
    }
  }
  const { kind } = failure;
  return [...groupBy(family.rises(), ({ place }) => place.service)].map(([service, rises]): Symptom => {
    const isWhole = ({ place, p }: Increase<Place>): boolean => !place.route && !place.newErrors && p <= SIGNIFICANCE;
    const rise = rises.find(isWhole) ?? rises[0]!;
    const { route, newErrors } = rise.place;
    const errors = groupBy(rise.affected, ([journey, hop]) => (journey.during ? newErrorOf(journey, hop) : undefined));
    const error = newErrors ? maxBy(errors, ([, own]) => own.length)?.[0] : undefined;
    const showsThere = (hop: SpanNode): boolean => hop.served && hop.service === service && failure.shows(hop);
    const inCaller = [...rise.affected.keys()].some(({ during, hops }) => during && !hops.some(showsThere));
    const what = `${route ? `for ${route} ` : ""}${SYMPTOM_VERBS[kind]}${newErrors ? " in a new way" : ""}${inCaller ? " there, or in a caller because of it" : ""}`;
    const query = error ? templateQuery(error) : `${printEquals("service", service)} and ${failure.query}`;
    return {
      ...rise,
      kind,
      blame: new Map([[service, 1]]),
      what,
      detail: error && `writing ${quoteTemplate(error)}`,
      query,
    };
  });
}

/** Failures, refusals and error lines that have become commoner, each counted against the service where it begins. */
export const findFailures = (journeys: TracedRequest[], causes: KnownCauses, concerns: ScopeFilter): Symptom[] =>
  failuresOf(causes).flatMap((failure) => signsOf(failure, journeys, causes, concerns));
