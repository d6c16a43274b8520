import { allOf, equals, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { pathToRoot, type SpanNode, type TracedRequest } from "./traced-request";

/** Whose trouble is to be explained: that of the requests with a line that matches, and that of one service. */
export interface Scope {
  where?: Condition;
  service?: string;
}

/** Whether trouble at this hop of this request is the scope's. */
export type ScopeFilter = (request: TracedRequest, node: SpanNode) => boolean;

/** Matches a line of each request in the scope; undefined when that is every request. */
export const conditionOf = ({ where, service }: Scope): Condition | undefined =>
  where || service ? allOf(where, service ? equals("service", service) : undefined) : undefined;

/**
 * A scope narrows the trouble that counts, and not the requests that are compared. Otherwise `level:error` would compare
 * failed requests with failed requests, and find no change.
 */
export function scopeFilterOf({ where, service }: Scope, requests: TracedRequest[]): ScopeFilter {
  const matches = where && toPredicate(where);
  const matching = matches && new Set(requests.filter(({ lines }) => lines.some(matches)));
  const name = service?.toLowerCase();
  return (request, node) =>
    (matching?.has(request) ?? true) &&
    (!name || pathToRoot(node).some((above) => above.service.toLowerCase() === name));
}
