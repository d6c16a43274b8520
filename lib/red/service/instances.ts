import type { Field } from "@/lib/event/fields";
import type { StoreReader } from "@/lib/store/reader";
import type { Metric, Selection } from "@/lib/store/store";

/** Best first. Several processes may share a host, and then only a port or a process id tells them apart. */
const INSTANCE_FIELDS: Field[] = ["host", ".server_port", ".pid", ".process.pid"];

/** The field that tells apart the instances that wrote these lines. */
export async function findInstanceField(reader: StoreReader, selection: Selection): Promise<Field | undefined> {
  // The newest lines are enough to choose by, and counting an own field's values over all of them is slow.
  const newest = await reader.page({ ...selection, limit: 300 });
  const range = { from: newest.nextCursor ? newest.events.at(-1)!.time : selection.range.from, to: selection.range.to };
  const metrics = Object.fromEntries(
    INSTANCE_FIELDS.map((field): [string, Metric] => [field, { op: "distinct", field }]),
  );
  const [row] = await reader.aggregate({ ...selection, range, metrics });
  const having = (least: number): Field | undefined =>
    INSTANCE_FIELDS.find((field) => (row?.values[field] ?? 0) >= least);
  return having(2) ?? having(1);
}

export const instanceName = (field: Field, value: string): string =>
  field === "host" ? value : `${field.endsWith("pid") ? "pid" : "port"} ${value}`;
