// The unit of a duration whose name does not give one.
import type { IndexRule } from "@/lib/config/cluster";
import { numberOf } from "@/lib/event/fields";
import type { DurationUnit, SpellingTable } from "@/lib/event/spellings";
import type { ReadDocument } from "./document";

/** The unit in which the usual request takes between a millisecond and ten seconds; milliseconds where several do. */
function unitOf(amounts: number[]): DurationUnit {
  const sorted = amounts.filter((amount) => amount > 0).sort((a, b) => a - b);
  const median = sorted[sorted.length >> 1] ?? 1;
  if (median < 1) return "s";
  return median >= 2e6 ? "ns" : median >= 1e4 ? "us" : "ms";
}

/** The likeliest unit of each duration field whose documents state none. */
export function guessUnits(documents: ReadDocument[]): Map<string, DurationUnit> {
  const amounts = new Map<string, number[]>();
  for (const { exchange, facts } of documents) {
    if (!exchange.unitAssumed || !exchange.durationField) continue;
    amounts.set(exchange.durationField, [
      ...(amounts.get(exchange.durationField) ?? []),
      numberOf(facts.duration?.value) ?? 0,
    ]);
  }
  return new Map([...amounts].map(([name, list]) => [name, unitOf(list)]));
}

/** The units that a rule states: for the field that it names, or else for those that would be guessed. */
export function statedUnits(
  { durationUnit: unit, fields }: IndexRule,
  guessed: Map<string, DurationUnit>,
): Map<string, DurationUnit> {
  return new Map(unit ? (fields.duration ? [fields.duration] : [...guessed.keys()]).map((name) => [name, unit]) : []);
}

/** The table with these fields spelled as if their names gave their units. */
export function withUnits(table: SpellingTable, units: Map<string, DurationUnit>): SpellingTable {
  if (!units.size) return table;
  const changed = new Map(table);
  for (const [name, unit] of units)
    changed.set(name, { fact: "duration", rank: table.get(name)?.rank ?? 0, bare: `duration_${unit}` });
  return changed;
}
