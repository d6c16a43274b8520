// Indices of format 1 are left as they are, since Spoor may have no right to change them. They map no span id, process or
// thread, but do index the line's own fields that these are read from.
import type { Fields } from "@/lib/event/event";
import type { Field } from "@/lib/event/fields";
import { FIELD_ALIASES } from "@/lib/event/field-aliases";

const THREAD_NAMES = ["thread", "thread_name", "threadName", "thread.name", "process.thread.name"];

const spellingsOf = (wanted: string): string[] =>
  [...FIELD_ALIASES].flatMap(([name, { role }]) => (role === wanted ? name : []));

/** The own fields that may hold each core field that format 1 does not map. A day's old index takes new lines too. */
export const UNMAPPED_IN_FORMAT_1: Partial<Record<Field, string[]>> = {
  spanId: spellingsOf("spanId"),
  pid: spellingsOf("pid"),
  thread: [...new Set([...THREAD_NAMES, ...spellingsOf("thread")])],
};

export function threadOfFormat1(fields: Fields): string | undefined {
  const name = THREAD_NAMES.find((one) => Object.hasOwn(fields, one));
  return (name && String(fields[name]).trim()) || undefined;
}
