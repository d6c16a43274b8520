// Indices of format 1 are not migrated, since Spoor may lack the privilege to change them. They do not map `spanId`, `pid`
// or `thread`, but they do index the own fields that those values come from.
import type { Fields } from "@/lib/event/event";
import type { Field } from "@/lib/event/fields";
import { FIELD_ALIASES } from "@/lib/event/field-aliases";

const THREAD_NAMES = ["thread", "thread_name", "threadName", "thread.name", "process.thread.name"];

const aliasesOf = (wanted: string): string[] =>
  [...FIELD_ALIASES].flatMap(([name, { role }]) => (role === wanted ? name : []));

/** The own fields that may hold each unmapped core field. An old index still receives new lines of its day. */
export const UNMAPPED_IN_FORMAT_1: Partial<Record<Field, string[]>> = {
  spanId: aliasesOf("spanId"),
  pid: aliasesOf("pid"),
  thread: [...new Set([...THREAD_NAMES, ...aliasesOf("thread")])],
};

export function threadOfFormat1(fields: Fields): string | undefined {
  const name = THREAD_NAMES.find((one) => Object.hasOwn(fields, one));
  return (name && String(fields[name]).trim()) || undefined;
}
