import { z } from "zod";
import { ownField } from "@/lib/event/fields";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import { fieldNamed } from "@/lib/query/field-names";
import type { StoreReader } from "@/lib/store/reader";
import type { PageRequest, Selection } from "@/lib/store/store";
import { timeRangeSchema } from "@/lib/time/schema";

export const searchResultSchema = z.object({
  total: z.number().optional().describe("Left out with count=false"),
  events: z.array(eventViewSchema),
  nextCursor: z.string().optional(),
  range: timeRangeSchema.describe("The range as absolute times. Send it for later pages, since now moves on"),
});
export type SearchResult = z.infer<typeof searchResultSchema>;

interface SearchOptions {
  limit: number;
  cursor?: string;
  sort?: string;
  count?: boolean;
}

/** The page order for a `sort` parameter, such as `durationMs` (ascending) or `-durationMs` (descending). */
export function orderOf(sort = "-time"): Pick<PageRequest, "oldestFirst" | "sortBy"> {
  const descending = sort.startsWith("-");
  const name = descending ? sort.slice(1) : sort;
  // The core field holds a process id as text, where 100 would sort before 20. The own field has it as a number.
  const field = name === "pid" ? ownField(name) : fieldNamed(name);
  return field === "time" ? { oldestFirst: !descending } : { sortBy: { field, descending } };
}

export async function search(reader: StoreReader, selection: Selection, options: SearchOptions): Promise<SearchResult> {
  const { limit, cursor, sort, count = true } = options;
  const { total, events, nextCursor } = await reader.page({ ...selection, ...orderOf(sort), limit, cursor, count });
  return { total, events: events.map(listView), nextCursor, range: selection.range };
}
