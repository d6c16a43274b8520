import { readBulk, type BulkRequest } from "./bulk";
import { readPiece, type Piece } from "./piece";
import type { Rules } from "./rules";

interface Inputs {
  piece: Piece;
  bulk: BulkRequest;
}

export interface Outputs {
  piece: ReturnType<typeof readPiece>;
  bulk: ReturnType<typeof readBulk>;
}

export type JobKind = keyof Inputs;

/** Work that a reading thread can do. */
export interface Job<Kind extends JobKind = JobKind> {
  kind: Kind;
  input: Inputs[Kind];
}

export type JobAnswer = { output: Outputs[JobKind] } | { failure: { code?: string; message: string } };

const READERS: { [Kind in JobKind]: (input: Inputs[Kind], rules: Rules) => Outputs[Kind] } = {
  piece: readPiece,
  bulk: readBulk,
};

export function runJob<Kind extends JobKind>({ kind, input }: Job<Kind>, rules: Rules): Outputs[Kind] {
  return READERS[kind](input, rules);
}
