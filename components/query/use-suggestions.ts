import { useMemo } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { usePreference } from "@/components/ui/browser";
import { useDebounced } from "@/components/ui/use-debounced";
import { cursorContextAt } from "@/lib/query/editor/cursor-context";
import { plainWordsOf } from "@/lib/query/editor/plain-words";
import { suggest } from "@/lib/query/editor/suggest";
import { allOfQueries } from "@/lib/query/syntax/print";

const DEBOUNCE_MS = 150;
const MAX_HISTORY = 50;
const MAX_TYPED_LENGTH = 100;

/** The queries that this browser has run, newest first. */
export function useHistory(): [string[], (query: string) => void] {
  const [history, setHistory] = usePreference<string[]>("history", []);
  return [history, (query) => setHistory([...new Set([query, ...history])].filter(Boolean).slice(0, MAX_HISTORY))];
}

/** The query that the text most likely means, if the text is a sentence. */
export function useInterpretation(text: string, filters?: string) {
  const { params } = useTimeRange();
  const request = params && plainWordsOf(text) !== undefined && { ...params, q: text.trim(), filters };
  return useApi("/api/search/reading", request, { fresh: true }).data?.reading;
}

/** The suggestions at the cursor, counted `within` another query. With no cursor, nothing is fetched or suggested. */
export function useSuggestions(text: string, cursor: number | undefined, within?: string) {
  const { params } = useTimeRange();
  const [history] = useHistory();
  const context = useMemo(() => (cursor === undefined ? undefined : cursorContextAt(text, cursor)), [text, cursor]);
  const debounced = useDebounced(context, DEBOUNCE_MS);
  const { field, typed = "", scope, compared } = debounced ?? {};
  const needsValues = !compared && Boolean(field || typed.length > 1) && typed.length < MAX_TYPED_LENGTH;
  const valueParams = needsValues && params && { ...params, q: allOfQueries(within, scope), field, text: typed };
  const values = useApi("/api/complete", valueParams).data?.values ?? [];
  const fields = useApi("/api/fields", context ? {} : false).data?.fields ?? [];
  const hasPaused = useDebounced(text, DEBOUNCE_MS) === text;
  const interpretation = useInterpretation(context && hasPaused ? text : "", within);
  const data = { interpretation, fields, values: needsValues ? values : [], history };
  return { context, suggestions: context ? suggest(text, context, data) : [] };
}
