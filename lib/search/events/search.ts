import { ownField } from "@/lib/event/fields";
import type { EventView } from "@/lib/event/view-schema";
import { listView } from "@/lib/event/view";
import { fieldNamed } from "@/lib/query/field-names";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { PageRequest, Selection } from "@/lib/store/store";

export interface SearchResult {
  /** Absent when the caller asked for no count. */
  total?: number;
  events: EventView[];
  nextCursor?: string;
  /** The range with its date math worked out. Later pages should name it, so that it stays put. */
  range: TimeRange;
}

export interface SearchOptions {
  limit: number;
  cursor?: string;
  sort?: string;
  count?: boolean;
}

/** Reads `durationMs` (ascending) or `-durationMs` (descending). */
export function orderOf(sort = "-time"): Pick<PageRequest, "oldestFirst" | "sortBy"> {
  const descending = sort.startsWith("-");
  const name = descending ? sort.slice(1) : sort;
  // The core field holds a process id as text, where 100 would come before 20.
  const field = name === "pid" ? ownField(name) : fieldNamed(name);
  return field === "time" ? { oldestFirst: !descending } : { sortBy: { field, descending } };
}

export async function search(
  reader: StoreReader,
  selection: Selection,
  { limit, cursor, sort, count = true }: SearchOptions,
): Promise<SearchResult> {
  const { total, events, nextCursor } = await reader.page({ ...selection, ...orderOf(sort), limit, cursor, count });
  return { total, events: events.map(listView), nextCursor, range: selection.range };
}
