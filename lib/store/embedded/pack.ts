// A batch travels to DuckDB as one text that it splits itself: a call into the library for each cell costs more than the insert.
import { randomUUID } from "node:crypto";
import type { NewEvent } from "@/lib/event/event";
import { listOf, numberOf } from "@/lib/event/fields";
import type { FieldInfo } from "../store";
import { cellsOf, COLUMNS } from "./columns";

/** The first and last position that a batch holds of one source. */
export interface Run {
  first: number;
  last: number;
}

export interface PackedRows {
  bytes: Uint8Array<ArrayBuffer>;
  marks: { cell: string; row: string };
  rows: number;
  /** Events left out because the batch had their id already. */
  repeats: number;
  runs: Map<string, Run>;
  newest: number;
  fieldTypes: Map<string, FieldInfo["type"]>;
}

const WIDTH = Object.keys(COLUMNS).length;
const USUAL_MARKS = { cell: "\u0001", row: "\u0002" };

function occurrences(text: string, mark: string): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

function joinRows(events: NewEvent[]): Pick<PackedRows, "bytes" | "marks"> {
  for (let marks = USUAL_MARKS; ; marks = { cell: `<${randomUUID()}>`, row: `<${randomUUID()}>` }) {
    const { cell, row } = marks;
    const text = events.map((event) => cellsOf(event).join(cell)).join(row);
    const intact =
      occurrences(text, cell) === events.length * (WIDTH - 1) && occurrences(text, row) === events.length - 1;
    if (!intact && events.length) continue;
    // Outside Buffer's shared pool, so that it can be transferred.
    const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
    bytes.write(text);
    return { bytes, marks };
  }
}

function runsOf(events: NewEvent[]): Map<string, Run> {
  const runs = new Map<string, Run>();
  for (const { stream, position } of events) {
    const run = runs.get(stream);
    if (!run) runs.set(stream, { first: position, last: position });
    else if (position > run.last) run.last = position;
    else if (position < run.first) run.first = position;
  }
  return runs;
}

/** A field is a number until it first holds something else. */
function fieldTypesOf(events: NewEvent[]): PackedRows["fieldTypes"] {
  const types: PackedRows["fieldTypes"] = new Map();
  for (const { fields } of events) {
    for (const name in fields) {
      const known = types.get(name);
      if (known === "keyword") continue;
      const type = numberOf(listOf(fields[name])[0]) === undefined ? "keyword" : "number";
      if (type !== known) types.set(name, type);
    }
  }
  return types;
}

export function packRows(given: NewEvent[]): PackedRows {
  const ids = new Set<string>();
  const events = given.filter(({ id }) => ids.size < ids.add(id).size);
  return {
    ...joinRows(events),
    rows: events.length,
    repeats: given.length - events.length,
    runs: runsOf(events),
    newest: events.reduce((time, event) => Math.max(time, event.time), 0),
    fieldTypes: fieldTypesOf(events),
  };
}
