import { parseAsString, useQueryStates } from "nuqs";
import { useTimeRange } from "@/components/time/use-time-range";
import type { Params } from "@/components/ui/urls";
import type { TimeRange } from "@/lib/time/range";

const URL_STATE = {
  from: parseAsString,
  to: parseAsString,
  baselineFrom: parseAsString,
  baselineTo: parseAsString,
  /** Where the charts end, once a drag has narrowed `to`. */
  until: parseAsString,
};

const SCOPE = { q: parseAsString, service: parseAsString };

const iso = (time: number): string => new Date(time).toISOString();

export interface Comparison {
  /** For `/api/explain`. */
  params: Params | false;
  /** The user chose the periods; otherwise Spoor looks for the shift within the page's range. */
  chosen: boolean;
  until?: string;
  /** Whose trouble is explained, when it is not the whole system's. */
  scope: { q?: string; service?: string };
  clearScope(): void;
  /** Compares `range` with the part of `view` before it, or after it when too little lies before. */
  choose(range: TimeRange, view: TimeRange): void;
  /** Goes back to looking for the shift, within this view. */
  forget(view: TimeRange): void;
}

export function useComparison(): Comparison {
  const { params } = useTimeRange();
  const [{ baselineFrom, baselineTo, until }, setUrl] = useQueryStates(URL_STATE, { history: "push" });
  const [{ q, service }, setScope] = useQueryStates(SCOPE, { history: "push" });
  const scope = { q: q || undefined, service: service || undefined };
  return {
    params: params && { ...params, baselineFrom, baselineTo, ...scope },
    scope,
    clearScope: () => void setScope(null),
    chosen: Boolean(baselineFrom ?? baselineTo),
    until: until ?? undefined,
    choose({ from, to }, view) {
      const [before, after, span] = [from - view.from, view.to - to, to - from];
      const outside = after >= span / 2 ? { from: to, to: view.to } : { from: from - span, to: from };
      const baseline = before >= span / 4 ? { from: view.from, to: from } : outside;
      void setUrl({
        from: iso(from),
        to: iso(to),
        baselineFrom: iso(baseline.from),
        baselineTo: iso(baseline.to),
        until: iso(view.to),
      });
    },
    forget: ({ from, to }) =>
      void setUrl({ from: iso(from), to: iso(to), baselineFrom: null, baselineTo: null, until: null }),
  };
}
