import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import type { Template } from "@/lib/requests/topology/templates";
import type { SymptomKind } from "../schema";
import { isClientError, pathToRoot, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { SIGNIFICANCE } from "../statistics";
import { templateQuery, quoteTemplate, SYMPTOM_VERBS } from "../report/wording";
import { TestFamily, type Increase, type Symptom } from "./symptom";

/** The delays and departures that were found, through which a failure can be traced further down. */
export interface KnownCauses {
  /** How much longer than usual each span took, with its descendants. */
  lateMs: Map<SpanNode, number>;
  /** The span at which each request left its usual sequence of lines, and the service to blame. */
  departures: Map<TracedRequest, { node: SpanNode; service: string }>;
}

/** One way in which a span can go wrong. */
interface Failure {
  kind: SymptomKind;
  query: string;
  shows(node: SpanNode): boolean;
  /** The child span that caused it, if any did. */
  source(node: SpanNode): SpanNode | undefined;
}

/** No caller times out sooner than this, so a shorter delay cannot explain a failure. */
const MIN_TIMEOUT_MS = 50;

/** The call whose delay took up most of the span's time, if there is one. Retries to one service are added up. */
function lateChild(node: SpanNode, lateMs: KnownCauses["lateMs"]): SpanNode | undefined {
  const delayOf = (child: SpanNode): number => lateMs.get(child) ?? 0;
  const calls = maxBy(groupBy(node.children, ({ service }) => service).values(), (tries) => sumOf(tries, delayOf));
  const minMs = Math.max(MIN_TIMEOUT_MS, node.span.durationMs / 2);
  return calls && sumOf(calls, delayOf) >= minMs ? maxBy(calls, delayOf) : undefined;
}

function failuresOf({ lateMs }: KnownCauses): Failure[] {
  // A caller that times out fails even though its slow callee succeeds in the end.
  const brokenChild = (node: SpanNode): SpanNode | undefined =>
    node.children.findLast(({ span }) => span.failed) ?? lateChild(node, lateMs);
  return [
    {
      kind: "failing",
      query: "(status>=500 or level>=error)",
      shows: ({ span }) => span.failed,
      // Where no status is logged, an error line is the only evidence that a callee failed.
      source: (node) =>
        brokenChild(node) ?? node.children.findLast(({ hasError, span }) => hasError && span.status === undefined),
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
      shows: ({ hasError, span }) => hasError && !span.failed,
      source: (node) => brokenChild(node) ?? node.children.findLast(({ hasError }) => hasError),
    },
  ];
}

function originOf(node: SpanNode, failure: Failure): SpanNode {
  const source = failure.source(node);
  return source ? originOf(source, failure) : node;
}

/** A service is tested as a whole, by route, and for new error lines alone, since usual errors can hide new ones. */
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

/** The spans of a request at which a failure of this kind begins. */
function originsOf(request: TracedRequest, failure: Failure, { departures }: KnownCauses): SpanNode[] {
  const departure = departures.get(request);
  const shown = request.nodes.filter((node) => (node.isServer || node.calleeMissing) && failure.shows(node));
  // A failure above another service's departure is only that service's wrong result passed on, so it is left out.
  return [...new Set(shown.map((node) => originOf(node, failure)))].filter(
    (origin) => !departure || departure.service === origin.service || !pathToRoot(departure.node).includes(origin),
  );
}

type NewErrorFinder = (request: TracedRequest, node: SpanNode) => Template | undefined;

/** Returns a function that finds a span's error line that no other baseline request has. */
function newErrorFinder(requests: TracedRequest[]): NewErrorFinder {
  const seen = requests.flatMap(({ inIncident, nodes }) => (inIncident ? [] : [...new Set(nodes.flatMap(errorsOf))]));
  const byTemplate = groupBy(seen, (template) => template);
  return ({ inIncident }, node) =>
    errorsOf(node).find((error) => (byTemplate.get(error)?.length ?? 0) === (inIncident ? 0 : 1));
}

/** Makes one symptom of a service's increases. The test of the whole service is preferred where it is significant. */
function toSymptom(increases: Increase<Site>[], { kind, ...failure }: Failure, newErrorOf: NewErrorFinder): Symptom {
  const increase =
    increases.find(({ site, p }) => !site.route && !site.newErrors && p <= SIGNIFICANCE) ?? increases[0]!;
  const { service, route, newErrors } = increase.site;
  const affected = [...increase.affected].filter(([request]) => request.inIncident);
  const errors = groupBy(affected, ([request, node]) => newErrorOf(request, node));
  const error = newErrors ? maxBy(errors, ([, requests]) => requests.length)?.[0] : undefined;
  const showsThere = (node: SpanNode): boolean => node.isServer && node.service === service && failure.shows(node);
  const inCaller = affected.some(([{ nodes }]) => !nodes.some(showsThere));
  const what = `${route ? `for ${route} ` : ""}${SYMPTOM_VERBS[kind]}${newErrors ? " in a new way" : ""}${inCaller ? " there, or in a caller because of it" : ""}`;
  const detail = error && `writing ${quoteTemplate(error)}`;
  const query = error ? templateQuery(error) : `${printEquals("service", service)} and ${failure.query}`;
  return { ...increase, kind, blame: new Map([[service, 1]]), what, detail, query };
}

/** Finds the failures, 4xx responses and error lines that have increased, each in the service where it begins. */
export function findFailures(requests: TracedRequest[], causes: KnownCauses, isInScope: ScopeFilter): Symptom[] {
  const newErrorOf = newErrorFinder(requests);
  return failuresOf(causes).flatMap((failure) => {
    const origins = requests.map((request) => originsOf(request, failure, causes));
    if (!origins.some((nodes) => nodes.length)) return [];
    const family = new TestFamily<Site>(isInScope);
    for (const [i, request] of requests.entries()) {
      for (const node of request.nodes) {
        const isOrigin = origins[i]!.includes(node);
        for (const site of sitesOf(node)) {
          const isAffected = isOrigin && (!site.newErrors || newErrorOf(request, node));
          family.observe(keyOf(site), site, request, isAffected ? node : undefined);
        }
      }
    }
    const byService = groupBy(family.increases(), ({ site }) => site.service);
    return [...byService.values()].map((increases) => toSymptom(increases, failure, newErrorOf));
  });
}
