import type { NewEvent } from "@/lib/event/event";
import { wholeView } from "@/lib/event/view";
import { pack, type Packed, type Packing } from "@/lib/store/packing";
import { readBulk, type BulkItem, type BulkRequest } from "./bulk";
import { readPiece, type Piece, type PieceProgress } from "./piece";
import type { Rules } from "./rules";

/** How a store wants its events. */
export interface Storing {
  packing?: Packing;
  /** Older events are left out. */
  oldest?: number;
}

/** Absent when there is nothing to store. */
export type Batch = NewEvent[] | Packed | undefined;

interface Inputs {
  store: Storing & { piece: Piece };
  bulk: Storing & { request: BulkRequest };
  print: Piece;
}

export interface Outputs {
  store: PieceProgress & { batch: Batch };
  bulk: { items: BulkItem[]; batch: Batch };
  print: PieceProgress & { ndjson: string };
}

export type JobKind = keyof Inputs;

/** Work that a reading thread can do. Each ends in the form that is cheapest to hand back. */
export interface Job<Kind extends JobKind = JobKind> {
  kind: Kind;
  input: Inputs[Kind];
}

export type JobAnswer = { output: Outputs[JobKind] } | { failure: { code?: string; message: string } };

const EXPIRED = { code: "expired", message: "Events older than the retention period were left out." };

function batchOf(events: NewEvent[], { packing, oldest }: Storing): Batch {
  const kept = oldest === undefined ? events : events.filter(({ time }) => time >= oldest);
  if (!kept.length) return undefined;
  return packing ? pack(kept, packing) : kept;
}

const lineOf = ({ stream, words, ...event }: NewEvent): string =>
  `${JSON.stringify(wholeView({ ...event, sequence: 0 }))}\n`;

const JOBS: { [Kind in JobKind]: (input: Inputs[Kind], rules: Rules) => Outputs[Kind] } = {
  store(input, rules) {
    const { events, ...progress } = readPiece(input.piece, rules);
    if (progress.tally.from! < input.oldest!) progress.tally.warnings.push(EXPIRED);
    return { ...progress, batch: batchOf(events, input) };
  },
  bulk(input, rules) {
    const { events, items } = readBulk(input.request, rules);
    return { items, batch: batchOf(events, input) };
  },
  print(piece, rules) {
    const { events, ...progress } = readPiece(piece, rules);
    return { ...progress, ndjson: events.map(lineOf).join("") };
  },
};

export function runJob<Kind extends JobKind>({ kind, input }: Job<Kind>, rules: Rules): Outputs[Kind] {
  return JOBS[kind](input, rules);
}
