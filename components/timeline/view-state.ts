import {
  parseAsArrayOf,
  parseAsBoolean,
  parseAsFloat,
  parseAsIndex,
  parseAsString,
  parseAsStringLiteral,
  useQueryStates,
} from "nuqs";
import { useMemo } from "react";
import { splitRequests } from "@/lib/timelines/span-tree";
import type { Trace } from "@/lib/timelines/trace";
import { modelOf } from "./request-model";
import { LINE_MODES, type LineMode } from "./waterfall/rows";

const VIEW_PARAMS = {
  request: parseAsIndex,
  /** The id of a line that only selects the request. Unlike `line`, it does not open the details. */
  of: parseAsString,
  span: parseAsString,
  line: parseAsString,
  lines: parseAsStringLiteral(Object.keys(LINE_MODES) as LineMode[]).withDefault("messages"),
  /** The ids of the collapsed spans. If the list has `all`, its other ids are the spans that are expanded. */
  fold: parseAsArrayOf(parseAsString).withDefault([]),
  zoom: parseAsArrayOf(parseAsFloat),
  find: parseAsString.withDefault(""),
  critical: parseAsBoolean.withDefault(true),
  raw: parseAsBoolean.withDefault(false),
  /** `typical`, or another request's id. */
  compare: parseAsString.withOptions({ history: "push" }),
};

export const useViewState = () => useQueryStates(VIEW_PARAMS);

/** The request that the URL selects among those that used the id: by one of its spans or lines, or by number. */
export function useSelectedRequest({ spans, events }: Trace) {
  const [{ request, of, span, line, raw }] = useViewState();
  const requests = useMemo(() => splitRequests(spans), [spans]);
  const index = useMemo(() => {
    const linked = span ?? events.find(({ id }) => id === (line ?? of))?.spanId;
    const linkedIndex = requests.findIndex((own) => own.some(({ id }) => id === linked));
    return linkedIndex >= 0 ? linkedIndex : requests[request ?? 0] ? (request ?? 0) : 0;
  }, [requests, events, request, of, span, line]);
  const model = useMemo(() => modelOf(requests[index]!, events, raw), [requests, index, events, raw]);
  return { requests, index, model };
}
