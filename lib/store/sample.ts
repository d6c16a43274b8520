import type { LogEvent } from "@/lib/event/event";
import type { StoreReader } from "./reader";
import { MAX_PAGE_SIZE, type PageRequest, type Selection } from "./store";

export interface FetchedLines {
  events: LogEvent[];
  /** There were more lines than the cap. The oldest were taken. */
  capped: boolean;
}

export interface LineSample {
  events: LogEvent[];
  /** The chance that each line had of being picked, so each stands for `1 / share` lines. */
  share: number;
}

type LineRequest = Selection & Pick<PageRequest, "brief" | "share">;

/** The selection's lines, oldest first, over as many pages as it takes. */
export async function fetchUpTo(reader: StoreReader, request: LineRequest, cap: number): Promise<FetchedLines> {
  let events: LogEvent[] = [];
  let cursor: string | undefined;
  do {
    const page = await reader.page({ ...request, limit: Math.min(MAX_PAGE_SIZE, cap), cursor, oldestFirst: true });
    events = events.concat(page.events);
    cursor = page.nextCursor;
  } while (cursor && events.length < cap);
  return { events: events.slice(0, cap), capped: cursor !== undefined || events.length > cap };
}

export async function countOf(reader: StoreReader, { range, where }: Selection): Promise<number> {
  const [row] = await reader.aggregate({ range, where });
  return row?.count ?? 0;
}

/** About `size` of the selection's lines, or all if there are no more. Each line has the same chance, so the sample is even over time. */
export async function sampleLines(
  reader: StoreReader,
  { total, ...request }: Omit<LineRequest, "share"> & { total?: number },
  size: number,
): Promise<LineSample> {
  const lines = total ?? (await countOf(reader, request));
  if (!lines) return { events: [], share: 1 };
  const share = Math.min(1, size / lines);
  // The hash may pick more than `size` lines. The cap is generous, because reaching it would drop the newest lines.
  const { events } = await fetchUpTo(reader, { ...request, ...(share < 1 && { share }) }, 2 * size + 100);
  return { events, share };
}
