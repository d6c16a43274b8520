// Settles the unit of a duration field whose name does not give one.
import type { IndexRule } from "@/lib/config/cluster";
import type { AliasTable, DurationUnit } from "@/lib/event/field-aliases";
import { groupBy } from "@/lib/util/collections";
import { median } from "@/lib/util/numbers";
import type { ParsedDocument } from "./document";

/** The unit in which the median request takes between a millisecond and ten seconds. Milliseconds win a tie. */
function guessUnit(amounts: number[]): DurationUnit {
  const usual = median(amounts.filter((amount) => amount > 0)) ?? 1;
  return usual < 1 ? "s" : usual >= 2e6 ? "ns" : usual >= 1e4 ? "us" : "ms";
}

/** `units` has the unit of each such field. `guessedUnits` has those that the rule does not state, guessed from the values. */
export function chooseUnits(documents: ParsedDocument[], rule: IndexRule | undefined) {
  const durations = documents.flatMap(({ sources }) => (sources.durationMs?.unitAssumed ? sources.durationMs : []));
  const guessedUnits = new Map<string, DurationUnit>();
  for (const [name, sampled] of groupBy(durations, ({ name }) => name))
    guessedUnits.set(name, guessUnit(sampled.map(({ value }) => Number(value))));
  const units = new Map(guessedUnits);
  if (rule?.durationUnit) {
    for (const name of rule.fields.duration ? [rule.fields.duration] : [...units.keys()]) {
      units.set(name, rule.durationUnit);
      guessedUnits.delete(name);
    }
  }
  return { units, guessedUnits };
}

/** The aliases, changed so that the normaliser treats each of these fields as if its name gave its unit, like `duration_ms`. */
export function withUnits(aliases: AliasTable, units: Map<string, DurationUnit>): AliasTable {
  if (!units.size) return aliases;
  const changed = new Map(aliases);
  for (const [name, unit] of units)
    changed.set(name, { role: "duration", rank: aliases.get(name)?.rank ?? 0, baseName: `duration_${unit}` });
  return changed;
}
