import { allOf, equals, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { pathToRoot, type SpanNode, type TracedRequest } from "./traced-request";

/** Limits an explanation to the requests that have a matching line, and to one service and its callees. */
export interface Scope {
  where?: Condition;
  service?: string;
}

/** Whether a symptom at this span of this request is within the scope. */
export type ScopeFilter = (request: TracedRequest, node: SpanNode) => boolean;

/** A condition that matches some line of each request in the scope; undefined when there is no limit. */
export const conditionOf = ({ where, service }: Scope): Condition | undefined =>
  where || service ? allOf(where, service ? equals("service", service) : undefined) : undefined;

/**
 * A scope limits which symptoms count, not which requests are compared. Otherwise `level:error` would compare failed
 * requests with failed requests, and find no change.
 */
export function scopeFilterOf({ where, service }: Scope, requests: TracedRequest[]): ScopeFilter {
  const matches = where && toPredicate(where);
  const matching = matches && new Set(requests.filter(({ lines }) => lines.some(matches)));
  const name = service?.toLowerCase();
  return (request, node) =>
    (matching?.has(request) ?? true) &&
    (!name || pathToRoot(node).some((above) => above.service.toLowerCase() === name));
}
