import type { LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import type { SampledRequest } from "@/lib/requests/sample";
import type { TimelineLine, Span, Timeline } from "@/lib/requests/timeline";
import { buildTimelines } from "@/lib/requests/build-timelines";
import { learnTemplates, type Template } from "@/lib/requests/topology/templates";

/** A span, seen as a place where trouble may begin. */
export interface SpanNode {
  span: Span;
  /** Who answers for it. For a call, that is the callee if it writes logs, else the caller. */
  service: string;
  /** A request that the service handled, not a call to it. */
  served: boolean;
  /** A call to a service that has no record of it. */
  unanswered: boolean;
  /** One of its lines is an error. */
  erred: boolean;
  /** Its lines that are not records of a request or a call, oldest first. */
  lines: (TimelineLine & { template: Template })[];
  parent?: SpanNode;
  children: SpanNode[];
}

/** A sampled request with its timeline. */
export interface TracedRequest extends SampledRequest {
  /** In the incident's period, not the baseline's. */
  during: boolean;
  /** Parents before their children. */
  hops: SpanNode[];
}

export type Templates = Map<LogEvent, Template>;

function buildNodes({ spans, lines }: Timeline, callees: Map<string, string>, templates: Templates): SpanNode[] {
  const answers = new Map(spans.filter(({ kind }) => kind === "server").map((span) => [span.parentId, span]));
  const hops = new Map<string | null, SpanNode>();
  for (const span of spans) {
    const served = span.kind === "server";
    const answer = served ? undefined : answers.get(span.id);
    const callee = answer?.service ?? callees.get(span.peer ?? "");
    const parent = hops.get(span.parentId);
    const unanswered = !answer && callee !== undefined;
    const service = callee ?? span.service;
    const hop: SpanNode = { span, service, served, unanswered, erred: false, lines: [], parent, children: [] };
    parent?.children.push(hop);
    hops.set(span.id, hop);
  }
  for (const line of lines) {
    const [hop, template] = [hops.get(line.spanId)!, templates.get(line.event)];
    hop.erred ||= isFailureLevel(line.event.level);
    if (template) hop.lines.push({ ...line, template });
  }
  return [...hops.values()];
}

/** The hop and those above it, from the inside out. */
export function pathToRoot(hop: SpanNode): SpanNode[] {
  const path = [];
  for (let above: SpanNode | undefined = hop; above; above = above.parent) path.push(above);
  return path;
}

export const rootsOf = ({ hops }: TracedRequest): SpanNode[] => hops.filter(({ parent }) => !parent);

export const isClientError = ({ span: { status = 0 } }: SpanNode): boolean => status >= 400 && status < 499;

const ordinaryLines = (requests: SampledRequest[]): LogEvent[] =>
  requests.flatMap(({ lines }) => lines.filter(({ kind }) => !kind));

/** The requests of both periods, less scheduled jobs, and the template of each of their ordinary lines. */
export function traceRequests(during: SampledRequest[], before: SampledRequest[]) {
  const requests = [...during, ...before];
  const { timelines, callees } = buildTimelines(requests);
  const templates = learnTemplates(ordinaryLines(before), ordinaryLines(during));
  const journeys = requests
    .map((request, i): TracedRequest => ({
      ...request,
      during: i < during.length,
      hops: buildNodes(timelines[i]!, callees, templates),
    }))
    .filter(({ hops }) => !hops[0]?.span.job);
  return { journeys, templates };
}
