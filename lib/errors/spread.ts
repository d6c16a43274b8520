import type { LogEvent } from "@/lib/event/event";
import type { CoreField } from "@/lib/event/fields";
import { templateOf } from "@/lib/event/template";
import { allOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/query/time-range";
import type { Reader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";

const SHOWN = 8;
/** A request's own line is written when it ends, which may be after the range does. */
const REQUEST_MS = 60_000;

export interface Share {
  value: string;
  count: number;
}

export interface Variant extends Share {
  /** The newest message that fits the template in `value`. */
  example: string;
}

const largestFirst = <T extends Share>(shares: T[]): T[] =>
  shares.sort((a, b) => b.count - a.count || a.value.localeCompare(b.value)).slice(0, SHOWN);

export async function sharesOf(reader: Reader, selection: Selection, field: CoreField): Promise<Share[]> {
  const rows = await reader.aggregate({ ...selection, by: [{ terms: field, size: SHOWN }] });
  return largestFirst(rows.map(({ keys, count }) => ({ value: String(keys[0]), count })));
}

/** A line with a stack seldom names its route, so this asks the requests that the lines belong to. */
export async function routesOf(reader: Reader, events: LogEvent[], range: TimeRange): Promise<Share[]> {
  const ids = [...new Set(events.flatMap(({ traceId }) => traceId ?? []))];
  const services = [...new Set(events.map(({ service }) => service))];
  if (!ids.length) return [];
  const rows = await reader.aggregate({
    range: { from: range.from, to: range.to + REQUEST_MS },
    where: allOf(equals("traceId", ...ids), equals("service", ...services), equals("kind", "request")),
    by: [{ terms: "route", size: SHOWN }],
    metrics: { requests: { op: "distinct", field: "traceId" } },
  });
  return largestFirst(rows.map(({ keys, values }) => ({ value: String(keys[0]), count: values.requests ?? 0 })));
}

/** The different messages among events that are newest first. */
export function variantsOf(events: LogEvent[]): Variant[] {
  const variants = new Map<string, Variant>();
  for (const event of events) {
    const example = (event.error?.message ?? event.message).slice(0, 500);
    const value = templateOf(example);
    const variant = variants.get(value) ?? { value, example, count: 0 };
    variants.set(value, { ...variant, count: variant.count + 1 });
  }
  return largestFirst([...variants.values()]);
}
