import type { Params } from "@/components/ui/urls";
import type { EventView } from "@/lib/event/view-schema";

/** How many pages on each side of the one in view keep their lines. */
const KEPT_PAGES = 6;

/** A row is undefined while its line is not in memory. */
export type Rows = (EventView | undefined)[];

export interface ResultPage {
  /** What to ask to get the page again. */
  params: Params;
  size: number;
  lastId?: string;
  /** Dropped once the user has scrolled far away. */
  events?: EventView[];
}

export function pageAt(pages: ResultPage[], row: number): number {
  let end = 0;
  const index = pages.findIndex(({ size }) => (end += size) > row);
  return index < 0 ? pages.length - 1 : index;
}

/** The first page and the last always stay, since they tell what the list spans. */
export const isEvictable = (pages: ResultPage[], index: number, viewed: number): boolean =>
  Boolean(pages[index]?.events) && index > 0 && index < pages.length - 1 && Math.abs(index - viewed) > KEPT_PAGES;

/** Lines that came late or expired move a page's end, so that its rows no longer meet the next page's. */
export const hasShifted = ({ size, lastId }: ResultPage, reread: EventView[]): boolean =>
  reread[size - 1]?.id !== lastId;

/** Each page keeps its size, whatever has been read again for it, so that no row moves. */
export function rowsOf(pages: ResultPage[], reread: (page: ResultPage) => EventView[] | undefined): Rows {
  const rows: Rows = [];
  for (const page of pages) {
    const events = page.events ?? reread(page);
    for (let index = 0; index < page.size; index++) rows.push(events?.[index]);
  }
  return rows;
}
