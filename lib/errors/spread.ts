import { z } from "zod";
import type { CoreField } from "@/lib/event/core-fields";
import type { LogEvent } from "@/lib/event/event";
import { templateOf } from "@/lib/event/message-template";
import { allOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { groupBy } from "@/lib/util/collections";

export const MAX_SHARES = 8;
/** A request line is written when the request ends, which may be after the end of the range. */
const REQUEST_MARGIN_MS = MINUTE_MS;

export const shareSchema = z.object({ value: z.string(), count: z.number() });
export type Share = z.infer<typeof shareSchema>;

/** How a group's events are spread over the values of one field. Each count is a part of `total`. */
export const spreadSchema = z.object({ shares: z.array(shareSchema), total: z.number() });
export type Spread = z.infer<typeof spreadSchema>;

const largestFirst = (shares: Share[]): Share[] =>
  shares.sort((a, b) => b.count - a.count || a.value.localeCompare(b.value)).slice(0, MAX_SHARES);

export async function sharesOf(reader: StoreReader, selection: Selection, field: CoreField): Promise<Share[]> {
  const rows = await reader.aggregate({ ...selection, by: [{ terms: field, size: MAX_SHARES }] });
  return largestFirst(rows.map(({ keys, count }) => ({ value: String(keys[0]), count })));
}

/** A line with a stack seldom names its route, so this takes the routes from the request lines with the same ids. */
export async function routesOf(reader: StoreReader, events: LogEvent[], range: TimeRange): Promise<Spread> {
  const ids = [...new Set(events.flatMap(({ traceId }) => traceId ?? []))];
  const services = [...new Set(events.map(({ service }) => service))];
  if (!ids.length) return { shares: [], total: 0 };
  const rows = await reader.aggregate({
    range: { from: range.from, to: range.to + REQUEST_MARGIN_MS },
    where: allOf(equals("traceId", ...ids), equals("service", ...services), equals("kind", "request")),
    by: [{ terms: "route", size: MAX_SHARES }],
    metrics: { requests: { op: "distinct", field: "traceId" } },
  });
  const shares = rows.map(({ keys, values }) => ({ value: String(keys[0]), count: values.requests ?? 0 }));
  return { shares: largestFirst(shares), total: ids.length };
}

/** The commonest templates of the events' messages. */
export function variantsOf(events: LogEvent[]): Share[] {
  const byTemplate = groupBy(events, ({ error, message }) => templateOf(error?.message ?? message));
  return largestFirst([...byTemplate].map(([value, { length }]) => ({ value: value || "(none)", count: length })));
}
