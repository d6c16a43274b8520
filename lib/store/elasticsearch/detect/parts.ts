// Splits a layout's documents into parts, by their time field and by whether a shipper parsed their lines.
import { clamp, numberOf } from "@/lib/util/numbers";
import { epochUnitMs } from "@/lib/time/parse";
import { HOUR_MS } from "@/lib/time/units";
import type { TimeField, NumericField } from "../plan/dataset";
import { ALL, and, exists, NONE, not, type Query } from "../plan/dsl";
import type { FamilyRules, ParsedDocument } from "./document";
import { anyExists, type LayoutFields } from "./layout-fields";

/** Each part becomes one dataset. */
export interface LayoutPart {
  id: string;
  scope: Query;
  timeField?: NumericField;
  /** The documents hold a whole line, and no fields that were parsed from it. */
  unparsed: boolean;
}

export interface PartSample extends LayoutPart {
  mapping: LayoutFields;
  rules: FamilyRules;
  documents: ParsedDocument[];
  /** For each field with few distinct values, those that the whole layout has. */
  values: Map<string, string[]>;
}

const SHIPPING_TIME_FIELD = "@timestamp";
const MIN_LAG_MARGIN_MS = 30_000;

/** The fields that can order documents by time, most trusted first. */
function timeFieldsOf(mapping: LayoutFields, documents: ParsedDocument[]): NumericField[] {
  return mapping.withRole("time").flatMap(({ name: path, kind, mapped }): NumericField | [] => {
    const values = documents.flatMap(({ stored }) => stored[path] ?? []);
    // A template may map many names that no document uses.
    if (kind === "date")
      return values.length || path === SHIPPING_TIME_FIELD ? { type: "number", path, mapped, scale: 1 } : [];
    const [scale, ...others] = new Set(values.map((value) => epochUnitMs(numberOf(value) ?? 0)));
    // A 32-bit float cannot serve, because it rounds an epoch time to minutes.
    return /long|double|integer/.test(mapped) && scale && !others.length ? { type: "number", path, mapped, scale } : [];
  });
}

export function partsOf(mapping: LayoutFields, documents: ParsedDocument[]): LayoutPart[] {
  const parsed = mapping.hasRole("level", "status", "requestId", "traceId");
  const unparsed = and(anyExists(mapping.lines), not(parsed));
  const parts: LayoutPart[] = [];
  let rest = ALL;
  for (const timeField of timeFieldsOf(mapping, documents)) {
    const scope = and(rest, exists(timeField.path));
    parts.push({ id: timeField.path, scope: and(scope, not(unparsed)), timeField, unparsed: false });
    parts.push({ id: `${timeField.path} lines`, scope: and(scope, unparsed), timeField, unparsed: true });
    rest = and(rest, not(exists(timeField.path)));
  }
  // Every search must parse all documents with no indexed time, so they get a part only if the sample has some.
  const timePaths = parts.map(({ timeField }) => timeField!.path);
  if (documents.some(({ time, stored }) => time !== undefined && !timePaths.some((path) => path in stored)))
    parts.push({ id: "", scope: rest, unparsed: true });
  return parts.filter(({ scope }) => scope !== NONE);
}

/** A part's time field, with the bounds of its lag behind the lines' own times. `lags` are those in the sample. */
export function timeFieldWithLag(part: LayoutPart, lags: number[], shippingDelay = 0): TimeField | undefined {
  const { timeField, unparsed } = part;
  if (!timeField) return undefined;
  const mayLag = timeField.path === SHIPPING_TIME_FIELD && (unparsed || shippingDelay);
  if (!mayLag && lags.every((lag) => Math.abs(lag) < 1)) return timeField;
  const sorted = lags.toSorted((a, b) => a - b);
  // The extreme 1% at each end is left out, so that one line with a wrong time does not widen every search.
  const stray = Math.floor(sorted.length / 100);
  const [low = 0, high = 0] = [sorted[stray], sorted.at(-1 - stray)].map((lag) => lag && Math.round(lag));
  if (timeField.path !== SHIPPING_TIME_FIELD && Math.abs(low) >= HOUR_MS / 2) {
    // The cluster took local times for UTC, so the lag is the zone's offset, which daylight saving moves by an hour.
    return { ...timeField, lagMs: { least: low - HOUR_MS, most: high + HOUR_MS } };
  }
  const margin = clamp(high, MIN_LAG_MARGIN_MS, HOUR_MS);
  const most = Math.max(high + margin, MIN_LAG_MARGIN_MS, shippingDelay);
  return { ...timeField, lagMs: { least: Math.min(low, 0) - MIN_LAG_MARGIN_MS, most } };
}
