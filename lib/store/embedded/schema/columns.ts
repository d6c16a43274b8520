import type { NewEvent } from "@/lib/event/event";
import { CORE_NAMES, type CoreField } from "@/lib/event/core-fields";
import { coreValueOf, hintsOf, isNumberField } from "@/lib/event/fields";
import { hashOfId } from "@/lib/event/id-hash";
import { searchTexts } from "@/lib/event/words";
import { CELL_MARK, type CellWriter } from "./cell-writer";
import { writeOwnFields } from "./own-fields";

const [TEXT, INTEGER, DOUBLE] = ["VARCHAR", "INTEGER", "DOUBLE"];
const INTEGER_TYPES: Partial<Record<CoreField, string>> = { time: "BIGINT", status: INTEGER };

const columnOf = (field: CoreField): string =>
  field === "user" ? "user_id" : field.replace(/\.|(?=[A-Z])/g, "_").toLowerCase();

/** Each core field's name in snake case, except `user`, which is reserved in SQL. */
export const COLUMN_OF = Object.fromEntries(CORE_NAMES.map((field) => [field, columnOf(field)])) as Record<
  CoreField,
  string
>;

const typeOf = (field: CoreField): string => INTEGER_TYPES[field] ?? (isNumberField(field) ? DOUBLE : TEXT);

/** The columns of `events` other than `sequence`, with their types, in the order of `writeCells`. */
export const COLUMNS: Record<string, string> = {
  ...Object.fromEntries(CORE_NAMES.map((field) => [COLUMN_OF[field], typeOf(field)])),
  // Scanning the hashes of ids is several times quicker than scanning the ids.
  trace_key: INTEGER,
  other_key: INTEGER,
  position: DOUBLE,
  error_basis: TEXT,
  hash_version: INTEGER,
  // The span hints that are not core fields, as JSON.
  span: TEXT,
  fields: TEXT,
  raw: TEXT,
  words: TEXT,
};

export function writeCells(event: NewEvent, out: CellWriter): void {
  const { error, traceId, otherId } = event;
  const hints = hintsOf(event, "other");
  for (const field of CORE_NAMES) out.cell(field === "time" ? Math.floor(event.time) : coreValueOf(event, field));
  out.cell(traceId && hashOfId(traceId));
  out.cell(otherId && hashOfId(otherId));
  out.cell(event.position);
  out.cell(error?.basis);
  out.cell(error?.hashVersion);
  out.cell(hints && JSON.stringify(hints));
  writeOwnFields(event.fields, out);
  out.mark(CELL_MARK);
  out.cell(event.raw);
  out.words(searchTexts(event));
}
