import { useMemo } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/untyped-api";
import { usePreference } from "@/components/ui/browser";
import { useDebounced } from "@/components/ui/use-debounced";
import { allOfQueries } from "@/lib/query/syntax/print";
import { cursorContextAt, type CursorContext } from "@/lib/query/editor/cursor-context";
import { suggest, type Suggestion } from "@/lib/query/editor/suggest";
import type { FieldEntry, ValueCount } from "@/lib/search/counts/fields";
import { useInterpretation } from "./use-interpretation";

const DEBOUNCE_MS = 150;
const MAX_HISTORY = 50;
const MAX_TYPED_LENGTH = 100;

/** The queries that this browser has run, newest first. */
export function useHistory(): [string[], (query: string) => void] {
  const [history, setHistory] = usePreference<string[]>("history", []);
  return [history, (query) => setHistory([...new Set([query, ...history])].filter(Boolean).slice(0, MAX_HISTORY))];
}

/** What fits at the cursor. With no cursor the list is closed, and nothing is fetched. `within` narrows the counts. */
export function useSuggestions(
  text: string,
  cursor: number | undefined,
  within?: string,
): [CursorContext | undefined, Suggestion[]] {
  const { params } = useTimeRange();
  const [history] = useHistory();
  const slot = useMemo(() => (cursor === undefined ? undefined : cursorContextAt(text, cursor)), [text, cursor]);
  const asked = useDebounced(slot, DEBOUNCE_MS);
  const wanted =
    asked && !asked.compared && (asked.field || asked.typed.length > 1) && asked.typed.length < MAX_TYPED_LENGTH;
  const fields = useApi<{ fields: FieldEntry[] }>("/api/fields", slot ? {} : false);
  const values = useApi<{ values: ValueCount[] }>(
    "/api/complete",
    wanted && params
      ? { ...params, q: allOfQueries(within, asked.scope), field: asked.field, text: asked.typed }
      : false,
  );
  const settledText = useDebounced(text, DEBOUNCE_MS);
  const reading = useInterpretation(slot && settledText === text ? text : "", within);
  const known = { reading, fields: fields.data?.fields ?? [], values: (wanted && values.data?.values) || [], history };
  return [slot, slot ? suggest(text, slot, known) : []];
}
