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
  isServer: boolean;
  /** A call to a service that has no record of it. */
  unloggedByCallee: boolean;
  /** One of its lines is an error. */
  hasErrorLine: boolean;
  /** Its lines that are not records of a request or a call, oldest first. */
  lines: (TimelineLine & { template: Template })[];
  parent?: SpanNode;
  children: SpanNode[];
}

/** A sampled request with its timeline. */
export interface TracedRequest extends SampledRequest {
  /** In the incident's period, not the baseline's. */
  inIncident: boolean;
  /** Parents before their children. */
  nodes: SpanNode[];
}

export type Templates = Map<LogEvent, Template>;

function buildNodes({ spans, lines }: Timeline, callees: Map<string, string>, templates: Templates): SpanNode[] {
  const answers = new Map(spans.filter(({ kind }) => kind === "server").map((span) => [span.parentId, span]));
  const nodes = new Map<string | null, SpanNode>();
  for (const span of spans) {
    const isServer = span.kind === "server";
    const answer = isServer ? undefined : answers.get(span.id);
    const callee = answer?.service ?? callees.get(span.peer ?? "");
    const parent = nodes.get(span.parentId);
    const unloggedByCallee = !answer && callee !== undefined;
    const service = callee ?? span.service;
    const node: SpanNode = {
      span,
      service,
      isServer,
      unloggedByCallee,
      hasErrorLine: false,
      lines: [],
      parent,
      children: [],
    };
    parent?.children.push(node);
    nodes.set(span.id, node);
  }
  for (const line of lines) {
    const [node, template] = [nodes.get(line.spanId)!, templates.get(line.event)];
    node.hasErrorLine ||= isFailureLevel(line.event.level);
    if (template) node.lines.push({ ...line, template });
  }
  return [...nodes.values()];
}

/** The hop and those above it, from the inside out. */
export function pathToRoot(node: SpanNode): SpanNode[] {
  const path = [];
  for (let above: SpanNode | undefined = node; above; above = above.parent) path.push(above);
  return path;
}

export const rootsOf = ({ nodes }: TracedRequest): SpanNode[] => nodes.filter(({ parent }) => !parent);

export const isClientError = ({ span: { status = 0 } }: SpanNode): boolean => status >= 400 && status < 499;

const ordinaryLines = (requests: SampledRequest[]): LogEvent[] =>
  requests.flatMap(({ lines }) => lines.filter(({ kind }) => !kind));

/** The requests of both periods, less scheduled jobs, and the template of each of their ordinary lines. */
export function traceRequests(during: SampledRequest[], before: SampledRequest[]) {
  const sampled = [...during, ...before];
  const { timelines, callees } = buildTimelines(sampled);
  const templates = learnTemplates(ordinaryLines(before), ordinaryLines(during));
  const requests = sampled
    .map((request, i): TracedRequest => ({
      ...request,
      inIncident: i < during.length,
      nodes: buildNodes(timelines[i]!, callees, templates),
    }))
    .filter(({ nodes }) => !nodes[0]?.span.job);
  return { requests, templates };
}
