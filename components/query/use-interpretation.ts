import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/untyped-api";
import { plainWordsOf } from "@/lib/query/editor/plain-words";
import type { Interpretation } from "@/lib/search/suggest/interpret";

/** The query that the text most likely means, if it is a sentence. */
export function useInterpretation(text: string, filters?: string): Interpretation | undefined {
  const { params } = useTimeRange();
  const asked = params && plainWordsOf(text) !== undefined && { ...params, q: text.trim(), filters };
  return useApi<{ reading?: Interpretation }>("/api/search/reading", asked, { fresh: true }).data?.reading;
}
