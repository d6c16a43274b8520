import type { Params } from "@/components/ui/urls";
import type { EventView } from "@/lib/event/view-schema";

/** How many pages on each side of the one in view keep their events in memory. */
const KEPT_PAGES = 6;

/** A row is undefined while its event is not in memory. */
export type Rows = (EventView | undefined)[];

export interface ResultPage {
  /** The parameters of `/api/search` that fetch this page again. */
  params: Params;
  size: number;
  lastId?: string;
  /** Undefined once the page is evicted. */
  events?: EventView[];
}

export function pageAt(pages: ResultPage[], row: number): number {
  let end = 0;
  const index = pages.findIndex(({ size }) => (end += size) > row);
  return index < 0 ? pages.length - 1 : index;
}

/** The first and last pages are never evicted, since the table takes the list's time span from them. */
export const isEvictable = (pages: ResultPage[], index: number, viewed: number): boolean =>
  Boolean(pages[index]?.events) && index > 0 && index < pages.length - 1 && Math.abs(index - viewed) > KEPT_PAGES;

/** Whether a refetched page ends at another event than before, as when events arrived late or were deleted. */
export const hasShifted = ({ size, lastId }: ResultPage, refetched: EventView[]): boolean =>
  refetched[size - 1]?.id !== lastId;

/** Joins the pages into rows. Each page keeps its first size, even when evicted or refetched, so that no row moves. */
export function rowsOf(pages: ResultPage[], refetched: (page: ResultPage) => EventView[] | undefined): Rows {
  const rows: Rows = [];
  for (const page of pages) {
    const events = page.events ?? refetched(page);
    for (let index = 0; index < page.size; index++) rows.push(events?.[index]);
  }
  return rows;
}
