import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import type { Template } from "@/lib/requests/topology/templates";
import type { SymptomKind } from "../schema";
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
  departures: Map<TracedRequest, { node: SpanNode; service: string }>;
}

/** One way in which a hop can go wrong. */
interface Failure {
  kind: SymptomKind;
  query: string;
  shows(node: SpanNode): boolean;
  /** The call that it comes from, if one does. */
  source(node: SpanNode): SpanNode | undefined;
}

/** No caller gives up sooner, so a shorter delay does not explain a failure. */
const SHORTEST_TIMEOUT_MS = 50;

/** The call whose lateness took up most of a hop's time, if one did. Retries count together. */
function lateChild(node: SpanNode, lateMs: KnownCauses["lateMs"]): SpanNode | undefined {
  const lateness = (child: SpanNode): number => lateMs.get(child) ?? 0;
  const calls = maxBy(groupBy(node.children, ({ service }) => service).values(), (tries) => sumOf(tries, lateness));
  const least = Math.max(SHORTEST_TIMEOUT_MS, node.span.durationMs / 2);
  return calls && sumOf(calls, lateness) >= least ? maxBy(calls, lateness) : undefined;
}

function failuresOf({ lateMs }: KnownCauses): Failure[] {
  // A caller that timed out fails although its callee, in the end, does not.
  const broken = (node: SpanNode): SpanNode | undefined =>
    node.children.findLast(({ span }) => span.failed) ?? lateChild(node, lateMs);
  const erring = (node: SpanNode): SpanNode | undefined =>
    broken(node) ?? node.children.findLast(({ hasErrorLine }) => hasErrorLine);
  return [
    {
      kind: "failing",
      query: "(status>=500 or level>=error)",
      shows: ({ span }) => span.failed,
      // Where no status is logged, a callee's error line is all that shows of its failure.
      source: (node) =>
        broken(node) ?? node.children.findLast(({ hasErrorLine, span }) => hasErrorLine && span.status === undefined),
    },
    {
      kind: "refusing",
      query: "status>=400 and status<499",
      shows: isClientError,
      source: ({ children }) => children.find(isClientError),
    },
    {
      kind: "erring",
      query: "level>=error",
      shows: ({ hasErrorLine, span }) => hasErrorLine && !span.failed,
      source: erring,
    },
  ];
}

function originOf(node: SpanNode, failure: Failure): SpanNode {
  const source = failure.source(node);
  return source ? originOf(source, failure) : node;
}

/** A service is tested as a whole, by route, and for new error lines alone, since new trouble may be lost among the usual. */
interface Site {
  service: string;
  route?: string;
  newErrors?: boolean;
}

const keyOf = ({ service, route = "", newErrors }: Site): string => `${service}\n${route}\n${newErrors}`;

function sitesOf({ service, isServer, span: { route } }: SpanNode): Site[] {
  return [{ service }, { service, newErrors: true }, ...(isServer && route ? [{ service, route }] : [])];
}

const errorsOf = ({ lines }: SpanNode): Template[] => lines.flatMap(({ template }) => (template.error ? template : []));

/** The hops of a request at which a failure of this kind begins. */
function originsOf(request: TracedRequest, failure: Failure, { departures }: KnownCauses): SpanNode[] {
  const departure = departures.get(request);
  const shown = request.nodes.filter((node) => (node.isServer || node.unloggedByCallee) && failure.shows(node));
  // A caller that fails on a wrong result only passes it on.
  return [...new Set(shown.map((node) => originOf(node, failure)))].filter(
    (origin) => !departure || departure.service === origin.service || !pathToRoot(departure.node).includes(origin),
  );
}

/** Finds an error line of a hop that none of the baseline's other requests has. */
function newErrorFinder(requests: TracedRequest[]): (request: TracedRequest, node: SpanNode) => Template | undefined {
  const seen = requests.flatMap(({ inIncident, nodes }) => (inIncident ? [] : [...new Set(nodes.flatMap(errorsOf))]));
  const byTemplate = groupBy(seen, (template) => template);
  return ({ inIncident }, node) =>
    errorsOf(node).find((error) => (byTemplate.get(error)?.length ?? 0) === (inIncident ? 0 : 1));
}

function symptomsOf(
  failure: Failure,
  requests: TracedRequest[],
  causes: KnownCauses,
  isInScope: ScopeFilter,
): Symptom[] {
  const origins = requests.map((request) => originsOf(request, failure, causes));
  if (!origins.some((nodes) => nodes.length)) return [];
  const newErrorOf = newErrorFinder(requests);
  const family = new TestFamily<Site>(isInScope);
  for (const [i, request] of requests.entries()) {
    for (const node of request.nodes) {
      const isOrigin = origins[i]!.includes(node);
      for (const site of sitesOf(node)) {
        const counts = isOrigin && (!site.newErrors || newErrorOf(request, node));
        family.observe(keyOf(site), site, request, counts ? node : undefined);
      }
    }
  }
  const { kind } = failure;
  return [...groupBy(family.increases(), ({ site }) => site.service)].map(([service, increases]): Symptom => {
    const isWhole = ({ site, p }: Increase<Site>): boolean => !site.route && !site.newErrors && p <= SIGNIFICANCE;
    const increase = increases.find(isWhole) ?? increases[0]!;
    const { route, newErrors } = increase.site;
    const errors = groupBy(increase.affected, ([request, node]) =>
      request.inIncident ? newErrorOf(request, node) : undefined,
    );
    const error = newErrors ? maxBy(errors, ([, own]) => own.length)?.[0] : undefined;
    const showsThere = (node: SpanNode): boolean => node.isServer && node.service === service && failure.shows(node);
    const inCaller = [...increase.affected.keys()].some(
      ({ inIncident, nodes }) => inIncident && !nodes.some(showsThere),
    );
    const what = `${route ? `for ${route} ` : ""}${SYMPTOM_VERBS[kind]}${newErrors ? " in a new way" : ""}${inCaller ? " there, or in a caller because of it" : ""}`;
    const query = error ? templateQuery(error) : `${printEquals("service", service)} and ${failure.query}`;
    return {
      ...increase,
      kind,
      blame: new Map([[service, 1]]),
      what,
      detail: error && `writing ${quoteTemplate(error)}`,
      query,
    };
  });
}

/** Failures, refusals and error lines that have become commoner, each counted against the service where it begins. */
export const findFailures = (requests: TracedRequest[], causes: KnownCauses, isInScope: ScopeFilter): Symptom[] =>
  failuresOf(causes).flatMap((failure) => symptomsOf(failure, requests, causes, isInScope));
