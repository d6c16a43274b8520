import type { Fields, NewEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import type { BatchEncoder, EncodedBatch } from "../../batch";
import type { FieldInfo } from "../../store";
import { CellWriter, ROW_MARK } from "../schema/cell-writer";
import { writeCells } from "../schema/columns";

export interface RowBatch extends EncodedBatch, Pick<CellWriter, "escaped"> {
  rows: number;
  /** How many events were left out because the batch had their id already. */
  repeats: number;
  /** The lowest and highest `position` of the events of each `stream`. */
  positions: Map<string, { first: number; last: number }>;
  /** The time of the newest event. */
  newest: number;
  fieldTypes: Map<string, FieldInfo["type"]>;
  /** Set on the second part that `splitBatch` returns. */
  isRest?: boolean;
}

export class RowEncoder implements BatchEncoder<RowBatch> {
  private readonly cells = new CellWriter();
  private readonly ids = new Set<string>();
  private readonly positions: RowBatch["positions"] = new Map();
  private readonly fieldTypes: RowBatch["fieldTypes"] = new Map();
  private repeats = 0;
  private newest = 0;

  add(event: NewEvent): void {
    const { ids, cells } = this;
    if (ids.size === ids.add(event.id).size) return void this.repeats++;
    if (ids.size > 1) cells.mark(ROW_MARK);
    writeCells(event, cells);
    this.newest = Math.max(this.newest, event.time);
    this.notePosition(event);
    this.noteTypes(event.fields);
  }

  finish(): RowBatch {
    const { cells, ids, repeats, positions, newest, fieldTypes } = this;
    return { bytes: cells.finish(), escaped: cells.escaped, rows: ids.size, repeats, positions, newest, fieldTypes };
  }

  private notePosition({ stream, position }: NewEvent): void {
    const range = this.positions.get(stream);
    if (!range) this.positions.set(stream, { first: position, last: position });
    else if (position > range.last) range.last = position;
    else if (position < range.first) range.first = position;
  }

  /** An own field's type is number until one of its values is not a number. */
  private noteTypes(fields: Fields): void {
    for (const name in fields) {
      const known = this.fieldTypes.get(name);
      if (known === "keyword") continue;
      const value = fields[name];
      const type = numberOf(Array.isArray(value) ? value[0] : value) === undefined ? "keyword" : "number";
      if (type !== known) this.fieldTypes.set(name, type);
    }
  }
}

/** Returns the first `count` rows, and the rest. Both keep the whole batch's `positions`. */
export function splitBatch(batch: RowBatch, count: number): [RowBatch, RowBatch] {
  const { bytes, rows } = batch;
  const searchable = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let cut = -1;
  for (let row = 0; row < count; row++) cut = searchable.indexOf(ROW_MARK, cut + 1);
  return [
    { ...batch, bytes: bytes.subarray(0, cut), rows: count },
    { ...batch, bytes: bytes.subarray(cut + 1), rows: rows - count, repeats: 0, isRest: true },
  ];
}
