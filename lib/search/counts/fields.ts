import { z } from "zod";
import { CORE_FIELDS, type CoreField } from "@/lib/event/core-fields";
import { isTextField } from "@/lib/event/fields";
import { contains, allOf, exists } from "@/lib/query/condition";
import { coreFieldNamed, fieldNamed, textFieldSpelledAs } from "@/lib/query/field-names";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { countMatches } from "./matches";

export const fieldEntrySchema = z.object({
  name: z.string(),
  type: z.enum(["keyword", "text", "number"]),
  core: z.boolean().describe("It is a core field, which means the same on every source"),
});
export type FieldEntry = z.infer<typeof fieldEntrySchema>;

export const valueCountSchema = z.object({ field: z.string(), value: z.string(), count: z.number() });
export type ValueCount = z.infer<typeof valueCountSchema>;

const fieldValuesSchema = z.object({
  field: z.string(),
  present: z.number().describe("How many of the matching events have the field"),
  values: z.array(valueCountSchema),
});
export type FieldValues = z.infer<typeof fieldValuesSchema>;

export const topValuesSchema = z.object({ total: z.number(), fields: z.array(fieldValuesSchema) });

/** Longer values are left out, and not truncated, since a filter for a truncated value would not match. */
const MAX_VALUE_LENGTH = 2000;
/** The fields whose values are suggested for a word that is typed without a field. */
export const LIKELY_FIELDS: CoreField[] = ["service", "level", "route", "user", "host", "error.type"];

/** The core fields, then the own fields. An own field whose name is an alias of a core field is left out. */
export async function listFields(reader: StoreReader): Promise<FieldEntry[]> {
  const own = new Map((await reader.fields()).map(({ name, type }) => [name, type]));
  return [
    ...Object.entries(CORE_FIELDS).map(([name, { type }]) => ({ name, type, core: true })),
    ...[...own]
      .filter(([name]) => !coreFieldNamed(name) && !textFieldSpelledAs(name))
      .map(([name, type]) => ({ name, type, core: false }))
      .sort((a, b) => a.name.localeCompare(b.name, "en")),
  ];
}

const commonestFirst = (a: ValueCount, b: ValueCount): number => b.count - a.count || (a.value < b.value ? -1 : 1);

export async function countValues(
  reader: StoreReader,
  selection: Selection,
  name: string,
  size: number,
): Promise<ValueCount[]> {
  const field = fieldNamed(name);
  if (isTextField(field) || field === "time") return [];
  const rows = await reader.aggregate({ ...selection, by: [{ terms: field, size }] });
  const values = rows.map(({ keys, count }) => ({ field: name, value: String(keys[0]), count }));
  const short = values.filter(({ value }) => value.length <= MAX_VALUE_LENGTH);
  const message = `Values of ${name} that are over 2,000 characters long are not listed.`;
  if (short.length < values.length) reader.warn({ code: "long_values", message });
  return short.sort(commonestFirst);
}

/** Each field's commonest values, over the whole selection. */
export async function topValues(
  reader: StoreReader,
  selection: Selection,
  names: string[],
  size: number,
): Promise<z.infer<typeof topValuesSchema>> {
  const hasField = names.map((name) => exists(fieldNamed(name)));
  const [{ total, counts }, ...lists] = await Promise.all([
    countMatches(reader, selection, hasField),
    ...names.map((name) => countValues(reader, selection, name, size)),
  ]);
  return { total, fields: names.map((field, i) => ({ field, present: counts[i]!, values: lists[i]! })) };
}

/** The values that contain `text`, in `field` or else in `LIKELY_FIELDS`. An exact match comes first. */
export async function completeValues(
  reader: StoreReader,
  { range, where }: Selection,
  { field, text, size }: { field?: string; text: string; size: number },
): Promise<ValueCount[]> {
  const lists = await Promise.all(
    (field ? [field] : LIKELY_FIELDS).map((name) =>
      countValues(reader, { range, where: allOf(where, text !== "" && contains(fieldNamed(name), text)) }, name, size),
    ),
  );
  const wanted = text.toLowerCase();
  const rank = ({ value }: ValueCount): number => Number(value.toLowerCase() === wanted);
  return lists
    .flat()
    .filter(({ value }) => value.toLowerCase().includes(wanted))
    .sort((a, b) => rank(b) - rank(a) || commonestFirst(a, b))
    .slice(0, size);
}
