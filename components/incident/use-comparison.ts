import { parseAsString, useQueryStates } from "nuqs";
import { useTimeRange } from "@/components/time/use-time-range";
import { isoTime } from "@/lib/time/iso";
import type { TimeRange } from "@/lib/time/range";

const URL_STATE = {
  from: parseAsString,
  to: parseAsString,
  baselineFrom: parseAsString,
  baselineTo: parseAsString,
  /** Where the charts end after a drag has narrowed `to`. */
  until: parseAsString,
};

const SCOPE = { q: parseAsString, service: parseAsString };

/** The periods and the scope that the page compares. They are kept in the URL. */
export function useComparison() {
  const { params } = useTimeRange();
  const [{ baselineFrom, baselineTo, until }, setUrl] = useQueryStates(URL_STATE, { history: "push" });
  const [{ q, service }, setScope] = useQueryStates(SCOPE, { history: "push" });
  const scope = { q: q || undefined, service: service || undefined };
  return {
    /** The parameters of `/api/explain`. */
    params: params && { ...params, baselineFrom, baselineTo, ...scope },
    scope,
    clearScope: () => void setScope(null),
    /** The user chose the periods. Otherwise Spoor looks for a shift within the page's range. */
    chosen: Boolean(baselineFrom ?? baselineTo),
    until: until ?? undefined,
    /** Compares a range with the part of `view` before it, or with the part after it if too little lies before. */
    choose({ from, to }: TimeRange, view: TimeRange) {
      const [before, after, length] = [from - view.from, view.to - to, to - from];
      const outside = after >= length / 2 ? { from: to, to: view.to } : { from: from - length, to: from };
      const baseline = before >= length / 4 ? { from: view.from, to: from } : outside;
      void setUrl({
        from: isoTime(from),
        to: isoTime(to),
        baselineFrom: isoTime(baseline.from),
        baselineTo: isoTime(baseline.to),
        until: isoTime(view.to),
      });
    },
    /** Goes back to looking for a shift, within the given range. */
    reset: ({ from, to }: TimeRange) =>
      void setUrl({ from: isoTime(from), to: isoTime(to), baselineFrom: null, baselineTo: null, until: null }),
  };
}
