import type { NewEvent } from "@/lib/event/event";
import { wholeView } from "@/lib/event/view";
import type { BatchEncoder, EncodedBatch } from "@/lib/store/batch";
import { encoderFor, type StoreTarget } from "./encoders";
import { parseBulk, type BulkItem, type BulkRequest } from "./parse-bulk";
import { parseChunk, type Chunk, type ChunkProgress } from "../chunk";
import type { SourceRules } from "./source-rules";

/** Absent when there is nothing to store. */
export type Batch = EncodedBatch | undefined;

interface Inputs {
  store: StoreTarget & { piece: Chunk };
  bulk: StoreTarget & { request: BulkRequest };
  print: Chunk;
}

export interface Outputs {
  store: ChunkProgress & { batch: Batch };
  bulk: { items: BulkItem[]; batch: Batch };
  print: ChunkProgress & { ndjson: string };
}

export type JobKind = keyof Inputs;

/** Work that a reading thread can do. Each ends in the form that is cheapest to hand back. */
export interface Job<Kind extends JobKind = JobKind> {
  kind: Kind;
  input: Inputs[Kind];
}

export type JobResult = { output: Outputs[JobKind] } | { failure: { code?: string; message: string } };

const EXPIRED = { code: "expired", message: "Events older than the retention period were left out." };

function batcherFor(target: StoreTarget) {
  const { oldest = -Infinity } = target;
  let encoder: BatchEncoder | undefined;
  return {
    add: (event: NewEvent) => void (event.time >= oldest && (encoder ??= encoderFor(target)).add(event)),
    finish: () => encoder?.finish(),
  };
}

const ndjsonLineOf = ({ stream, ...event }: NewEvent): string =>
  `${JSON.stringify(wholeView({ ...event, sequence: 0 }))}\n`;

const JOBS: { [Kind in JobKind]: (input: Inputs[Kind], rules: SourceRules) => Outputs[Kind] } = {
  store(input, rules) {
    const batcher = batcherFor(input);
    const progress = parseChunk(input.piece, rules, batcher.add);
    if (progress.tally.from! < input.oldest!) progress.tally.warnings.push(EXPIRED);
    return { ...progress, batch: batcher.finish() };
  },
  bulk(input, rules) {
    const batcher = batcherFor(input);
    const { events, items } = parseBulk(input.request, rules);
    events.forEach(batcher.add);
    return { items, batch: batcher.finish() };
  },
  print(piece, rules) {
    let ndjson = "";
    const progress = parseChunk(piece, rules, (event) => (ndjson += ndjsonLineOf(event)));
    return { ...progress, ndjson };
  },
};

export function runJob<Kind extends JobKind>({ kind, input }: Job<Kind>, rules: SourceRules): Outputs[Kind] {
  return JOBS[kind](input, rules);
}
