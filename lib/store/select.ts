import { closest, distance } from "fastest-levenshtein";
import { CORE_NAMES } from "@/lib/event/core-fields";
import { ALWAYS, type Condition } from "@/lib/query/condition";
import { coreFieldNamed, textFieldSpelledAs } from "@/lib/query/field-names";
import { parseQuery } from "@/lib/query/syntax/parse";
import { resolveQuery } from "@/lib/query/resolve";
import { parseRange } from "@/lib/time/parse-range";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import { leavesOf, type QueryNode } from "@/lib/query/syntax/tree";
import { HOUR_MS } from "@/lib/time/units";
import type { StoreReader } from "./reader";
import type { Selection } from "./store";

/** A query and a time range as a URL carries them. `tz` is the viewer's zone. */
export interface SearchParams {
  q?: string;
  from?: string;
  to?: string;
  tz: string;
}

/** The query's field names that no event has as an own field. Warns about those that are not core fields either. */
async function findUnknownFields(reader: StoreReader, tree: QueryNode): Promise<Set<string>> {
  const used = new Set(leavesOf(tree).flatMap(({ field }) => field ?? []));
  if (!used.size) return used;
  const names = (await reader.fields()).map(({ name }) => name);
  const known = new Set(names.map((name) => name.toLowerCase()));
  const unknown = new Set([...used].filter((name) => !known.has(name.toLowerCase())));
  for (const name of unknown) {
    if (coreFieldNamed(name) || textFieldSpelledAs(name)) continue;
    const nearest = closest(name, [...CORE_NAMES, ...names]);
    const hint = distance(name, nearest) <= Math.max(2, name.length / 3) ? ` Did you mean ${nearest}?` : "";
    reader.warn({ code: "unknown_field", message: `No event has a field named ${name}.${hint}` });
  }
  return unknown;
}

/** Turns a URL's query and time range into what a store takes. */
export async function parseSelection(
  reader: StoreReader,
  { q = "", from, to, tz }: SearchParams,
  now = Date.now(),
): Promise<Selection> {
  const timeContext = { now, zone: tz };
  const range = parseRange(from, to, timeContext);
  const tree = parseQuery(q);
  return { range, where: resolveQuery(tree, { ...timeContext, unknownFields: await findUnknownFields(reader, tree) }) };
}

/** The times of the oldest and the newest event of a group. */
export const TIME_EXTENT = { first: { op: "min", field: "time" }, last: { op: "max", field: "time" } } as const;

/** From the oldest matching event to just past the newest; undefined when there is none. */
export async function extentOf(
  reader: StoreReader,
  where: Condition = ALWAYS,
  range = ALL_TIME,
): Promise<TimeRange | undefined> {
  const [row] = await reader.aggregate({ range, where, metrics: TIME_EXTENT });
  const { first, last } = row?.values ?? {};
  return first === undefined || last === undefined ? undefined : { from: first, to: last + 1 };
}

/** The range, with an open start or end replaced by the time of the oldest or newest match. A chart needs both ends. */
export async function closedRange(reader: StoreReader, { range, where }: Selection): Promise<TimeRange> {
  const [openStart, openEnd] = [range.from === ALL_TIME.from, range.to === ALL_TIME.to];
  if (!openStart && !openEnd) return range;
  const now = Date.now();
  const extent = (await extentOf(reader, where, range)) ?? {
    from: Math.min(now, range.to) - HOUR_MS,
    to: Math.max(now, range.from + 1),
  };
  return { from: openStart ? extent.from : range.from, to: openEnd ? extent.to : range.to };
}
