import type { Fields, NewEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import type { BatchEncoder } from "../../batch";
import type { FieldInfo } from "../../store";
import { CellWriter, ROW_MARK } from "../schema/cell-writer";
import { writeCells } from "../schema/columns";

/** The first and last position that a batch holds of one source. */
interface PositionRange {
  first: number;
  last: number;
}

export interface RowBatch extends Pick<CellWriter, "escaped"> {
  bytes: Uint8Array<ArrayBuffer>;
  rows: number;
  /** Events left out because the batch had their id already. */
  repeats: number;
  runs: Map<string, PositionRange>;
  newest: number;
  fieldTypes: Map<string, FieldInfo["type"]>;
  /** See `splitBatch`. */
  isRest?: boolean;
}

export class RowEncoder implements BatchEncoder<RowBatch> {
  private readonly cells = new CellWriter();
  private readonly ids = new Set<string>();
  private readonly runs: RowBatch["runs"] = new Map();
  private readonly fieldTypes: RowBatch["fieldTypes"] = new Map();
  private given = 0;
  private newest = 0;

  add(event: NewEvent): void {
    const { ids, cells } = this;
    this.given++;
    if (ids.size === ids.add(event.id).size) return;
    if (ids.size > 1) cells.mark(ROW_MARK);
    writeCells(event, cells);
    this.newest = Math.max(this.newest, event.time);
    this.notePlace(event);
    this.noteTypes(event.fields);
  }

  finish(): RowBatch {
    const { cells, ids, runs, newest, fieldTypes } = this;
    const rows = ids.size;
    return {
      bytes: cells.finish(),
      escaped: cells.escaped,
      rows,
      repeats: this.given - rows,
      runs,
      newest,
      fieldTypes,
    };
  }

  private notePlace({ stream, position }: NewEvent): void {
    const run = this.runs.get(stream);
    if (!run) this.runs.set(stream, { first: position, last: position });
    else if (position > run.last) run.last = position;
    else if (position < run.first) run.first = position;
  }

  /** A field is a number until it first holds something else. */
  private noteTypes(fields: Fields): void {
    for (const name in fields) {
      const known = this.fieldTypes.get(name);
      if (known === "keyword") continue;
      const held = fields[name];
      const type = numberOf(Array.isArray(held) ? held[0] : held) === undefined ? "keyword" : "number";
      if (type !== known) this.fieldTypes.set(name, type);
    }
  }
}

/** The first `count` rows, and the rest. Both keep the whole batch's `runs`. */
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
