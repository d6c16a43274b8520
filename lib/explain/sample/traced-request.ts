import type { LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import type { SampledRequest } from "@/lib/requests/sample";
import type { TimelineLine, Span, Timeline } from "@/lib/requests/timeline";
import { buildTimelines } from "@/lib/requests/build-timelines";
import { learnTemplates, type Template } from "@/lib/requests/topology/templates";
import { Proportion } from "../statistics";

/** A span in its trace's tree, with the facts that the tests for symptoms need. */
export interface SpanNode {
  span: Span;
  /** The service to blame for the span. For a call, that is the callee if it writes logs, and otherwise the caller. */
  service: string;
  /** The span is a visit (a server span), not an outgoing call. */
  isServer: boolean;
  /** The span is a call to a service that writes logs, but that service wrote no line for this call. */
  calleeMissing: boolean;
  /** One of the span's lines has the level error or fatal. */
  hasError: boolean;
  /** The span's ordinary lines, without request and call lines, oldest first. */
  lines: (TimelineLine & { template: Template })[];
  parent?: SpanNode;
  children: SpanNode[];
}

/** A sampled request with the spans of its trace. */
export interface TracedRequest extends SampledRequest {
  /** The request is from the incident period, not from the baseline. */
  inIncident: boolean;
  /** Parents before their children. */
  nodes: SpanNode[];
}

export type Templates = Map<LogEvent, Template>;

function buildNodes({ spans, lines }: Timeline, callees: Map<string, string>, templates: Templates): SpanNode[] {
  const serverSpans = new Map(spans.filter(({ kind }) => kind === "server").map((span) => [span.parentId, span]));
  const nodes = new Map<string | null, SpanNode>();
  for (const span of spans) {
    const isServer = span.kind === "server";
    const serverSpan = isServer ? undefined : serverSpans.get(span.id);
    const callee = serverSpan?.service ?? callees.get(span.peer ?? "");
    const parent = nodes.get(span.parentId);
    const calleeMissing = !serverSpan && callee !== undefined;
    const service = callee ?? span.service;
    const node: SpanNode = { span, service, isServer, calleeMissing, hasError: false, lines: [], parent, children: [] };
    parent?.children.push(node);
    nodes.set(span.id, node);
  }
  for (const line of lines) {
    const [node, template] = [nodes.get(line.spanId)!, templates.get(line.event)];
    node.hasError ||= isFailureLevel(line.event.level);
    if (template) node.lines.push({ ...line, template });
  }
  return [...nodes.values()];
}

/** The node and its ancestors, innermost first. */
export function pathToRoot(node: SpanNode): SpanNode[] {
  const path = [];
  for (let above: SpanNode | undefined = node; above; above = above.parent) path.push(above);
  return path;
}

/** The proportion of the requests that is affected, in the incident period and in the baseline. */
export function affectedAmong(requests: Iterable<TracedRequest>, affected: Pick<Set<TracedRequest>, "has">) {
  const [during, before] = [new Proportion(), new Proportion()];
  for (const request of requests) (request.inIncident ? during : before).add(affected.has(request), request.weight);
  return { during, before };
}

export const rootsOf = ({ nodes }: TracedRequest): SpanNode[] => nodes.filter(({ parent }) => !parent);

export const isClientError = ({ span: { status = 0 } }: SpanNode): boolean => status >= 400 && status < 499;

const ordinaryLines = (requests: SampledRequest[]): LogEvent[] =>
  requests.flatMap(({ lines }) => lines.filter(({ kind }) => !kind));

/** Builds the requests' traces, leaving out scheduled jobs, and finds the template of each ordinary line. */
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
