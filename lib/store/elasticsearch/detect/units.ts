// The unit of a duration whose name does not give one.
import type { IndexRule } from "@/lib/config/cluster";
import { median } from "@/lib/util/numbers";
import { groupBy } from "@/lib/util/collections";
import { numberOf } from "@/lib/util/numbers";
import type { DurationUnit, AliasTable } from "@/lib/event/field-aliases";
import type { ParsedDocument } from "./document";

/** The unit in which the usual request takes between a millisecond and ten seconds; milliseconds where several do. */
function guessUnit(amounts: number[]): DurationUnit {
  const usual = median(amounts.filter((amount) => amount > 0)) ?? 1;
  if (usual < 1) return "s";
  return usual >= 2e6 ? "ns" : usual >= 1e4 ? "us" : "ms";
}

/** The likeliest unit of each duration field whose documents state none. */
export function guessUnits(documents: ParsedDocument[]): Map<string, DurationUnit> {
  const byField = groupBy(documents, ({ exchange }) => (exchange.unitAssumed && exchange.durationField) || undefined);
  const amountOf = ({ roles }: ParsedDocument): number => numberOf(roles.duration?.value) ?? 0;
  return new Map([...byField].map(([name, own]) => [name, guessUnit(own.map(amountOf))]));
}

/** The units that a rule states: for the field that it names, or else for those that would be guessed. */
export function statedUnits(
  { durationUnit: unit, fields }: IndexRule,
  guessed: Map<string, DurationUnit>,
): Map<string, DurationUnit> {
  return new Map(unit ? (fields.duration ? [fields.duration] : [...guessed.keys()]).map((name) => [name, unit]) : []);
}

/** The table with these fields spelled as if their names gave their units. */
export function withUnits(table: AliasTable, units: Map<string, DurationUnit>): AliasTable {
  if (!units.size) return table;
  const changed = new Map(table);
  for (const [name, unit] of units)
    changed.set(name, { role: "duration", rank: table.get(name)?.rank ?? 0, baseName: `duration_${unit}` });
  return changed;
}
