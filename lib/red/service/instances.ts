import type { Field } from "@/lib/event/fields";
import type { StoreReader } from "@/lib/store/reader";
import type { Metric, Selection } from "@/lib/store/store";

/** In order of preference. When several processes share a host, only a port or a process id tells them apart. */
const INSTANCE_FIELDS: Field[] = ["host", ".server_port", ".pid", ".process.pid"];

/** Finds the first field that has several values among the selected lines, or else the first that has one. */
export async function findInstanceField(reader: StoreReader, selection: Selection): Promise<Field | undefined> {
  // Counting the distinct values of an own field is slow, so only the time span of the newest lines is examined.
  const newest = await reader.page({ ...selection, limit: 300 });
  const range = { from: newest.nextCursor ? newest.events.at(-1)!.time : selection.range.from, to: selection.range.to };
  const metrics = Object.fromEntries(
    INSTANCE_FIELDS.map((field): [string, Metric] => [field, { op: "distinct", field }]),
  );
  const [row] = await reader.aggregate({ ...selection, range, metrics });
  const withValues = (min: number): Field | undefined =>
    INSTANCE_FIELDS.find((field) => (row?.values[field] ?? 0) >= min);
  return withValues(2) ?? withValues(1);
}

export const instanceName = (field: Field, value: string): string =>
  field === "host" ? value : `${field.endsWith("pid") ? "pid" : "port"} ${value}`;
