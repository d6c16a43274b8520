// Cuts a layout's documents into parts that each have one clock.
import { numberOf } from "@/lib/util/numbers";
import { epochUnitMs } from "@/lib/time/parse";
import type { TimeField, NumericField } from "../plan/dataset";
import { ALL, and, exists, NONE, not, type Query } from "../plan/dsl";
import { isDate } from "../plan/translate";
import type { ParsedDocument } from "./document";
import { anyExists, type LayoutFields } from "./layout-fields";

export interface LayoutPart {
  id: string;
  scope: Query;
  timeField?: NumericField;
  /** Its documents hold a line and nothing that was parsed from it. */
  unparsed: boolean;
}

const SHIPPING_TIME_FIELD = "@timestamp";
const MIN_LAG_MARGIN_MS = 30_000;
const HOUR_MS = 3_600_000;

/** The columns that can order documents by time, most trusted first. */
function timeFieldsOf(mapping: LayoutFields, documents: ParsedDocument[]): NumericField[] {
  return mapping.withRole("time").flatMap(({ name: path, kind, mapped }): NumericField | [] => {
    const values = documents.flatMap(({ stored }) => stored[path] ?? []);
    // A template may map many names that no document uses.
    if (kind === "date")
      return values.length || path === SHIPPING_TIME_FIELD ? { type: "number", path, mapped, scale: 1 } : [];
    const [scale, ...others] = new Set(values.map((value) => epochUnitMs(numberOf(value) ?? 0)));
    // A float rounds an instant to minutes.
    return /long|double|integer/.test(mapped) && scale && !others.length ? { type: "number", path, mapped, scale } : [];
  });
}

export function partsOf(mapping: LayoutFields, documents: ParsedDocument[]): LayoutPart[] {
  const parsed = anyExists(mapping.withRole("level", "status", "requestId", "traceId"));
  const unparsed = and(anyExists(mapping.lines), not(parsed));
  const parts: LayoutPart[] = [];
  let rest = ALL;
  for (const timeField of timeFieldsOf(mapping, documents)) {
    const scope = and(rest, exists(timeField.path));
    parts.push({ id: timeField.path, scope: and(scope, not(unparsed)), timeField, unparsed: false });
    parts.push({ id: `${timeField.path} lines`, scope: and(scope, unparsed), timeField, unparsed: true });
    rest = and(rest, not(exists(timeField.path)));
  }
  // What has no indexed time is read whole, and that costs too much to do on the chance that there is any.
  const covered = (document: ParsedDocument): boolean =>
    parts.some(({ timeField }) => timeField!.path in document.stored);
  if (documents.some((document) => document.time !== undefined && !covered(document)))
    parts.push({ id: "", scope: rest, unparsed: true });
  return parts.filter(({ scope }) => scope !== NONE);
}

export const docValueOf = (indexed: NumericField): { field: string; format?: string } => ({
  field: indexed.path,
  format: isDate(indexed) ? "epoch_millis" : undefined,
});

/** A part's clock, with the slack that `lags` call for: each is a sampled document's clock less its own time. */
export function timeFieldWithLag(
  { timeField, unparsed }: LayoutPart,
  lags: number[],
  shippingDelay: number | undefined,
): TimeField | undefined {
  if (!timeField) return undefined;
  const mayLag = timeField.path === SHIPPING_TIME_FIELD && (unparsed || shippingDelay);
  if (!mayLag && lags.every((lag) => Math.abs(lag) < 1)) return timeField;
  const sorted = lags.toSorted((a, b) => a - b);
  // One line with a wild time must not widen every search.
  const stray = Math.floor(sorted.length / 100);
  const [low = 0, high = 0] = [sorted[stray], sorted.at(-1 - stray)].map((lag) => lag && Math.round(lag));
  if (timeField.path !== SHIPPING_TIME_FIELD && Math.abs(low) >= HOUR_MS / 2) {
    // The cluster took local times for UTC. Daylight saving moves that by an hour.
    return { ...timeField, lagMs: { least: low - HOUR_MS, most: high + HOUR_MS } };
  }
  const most = Math.max(
    high + Math.max(MIN_LAG_MARGIN_MS, Math.min(high, HOUR_MS)),
    MIN_LAG_MARGIN_MS,
    shippingDelay ?? 0,
  );
  return { ...timeField, lagMs: { least: Math.min(low, 0) - MIN_LAG_MARGIN_MS, most } };
}
