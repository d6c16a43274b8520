// The work of the parser threads. Each job returns bytes or text, which cost far less to send between threads than events.
import type { NewEvent } from "@/lib/event/event";
import { wholeView } from "@/lib/event/view";
import type { BatchEncoder, EncodedBatch } from "@/lib/store/batch";
import { DocumentEncoder } from "@/lib/store/elasticsearch/own/encoder";
import { RowEncoder } from "@/lib/store/embedded/write/encoder";
import type { LogStore } from "@/lib/store/store";
import type { Chunk, ChunkProgress } from "../schemas";
import { parseBulk, type BulkItem, type BulkRequest } from "./parse-bulk";
import { parseChunk } from "./parse-chunk";
import type { SourceRules } from "./source-rules";

/** Names the store that a job's events are for, since an encoder cannot be sent to a thread. */
interface StoreTarget {
  kind: LogStore["kind"];
  indexPrefix: string;
  /** Events before this time are past the retention period, and are left out. */
  oldest?: number;
}

interface Inputs {
  store: Chunk & { target: StoreTarget };
  bulk: BulkRequest & { target: StoreTarget };
  print: Chunk;
}

/** `batch` is undefined when there is nothing to store. */
export interface Outputs {
  store: ChunkProgress & { batch?: EncodedBatch };
  bulk: { items: BulkItem[]; batch?: EncodedBatch };
  print: ChunkProgress & { ndjson: string };
}

export type JobKind = keyof Inputs;
export type Job<Kind extends JobKind = JobKind> = { kind: Kind; input: Inputs[Kind] };
export type JobResult = { output: Outputs[JobKind] } | { failure: { code?: string; message: string } };

const EXPIRED = { code: "expired", message: "Events older than the retention period were left out." };

/** Encodes events for the target's kind of store. `finish` returns undefined if no event was added. */
function encoderFor({ kind, indexPrefix, oldest = -Infinity }: StoreTarget) {
  let encoder: BatchEncoder | undefined;
  return {
    add(event: NewEvent): void {
      if (event.time < oldest) return;
      encoder ??= kind === "embedded" ? new RowEncoder() : new DocumentEncoder(indexPrefix);
      encoder.add(event);
    },
    finish: () => encoder?.finish(),
  };
}

const ndjsonLineOf = ({ stream, ...event }: NewEvent): string =>
  `${JSON.stringify(wholeView({ ...event, sequence: 0 }))}\n`;

const JOBS: { [Kind in JobKind]: (input: Inputs[Kind], rules: SourceRules) => Outputs[Kind] } = {
  store({ target, ...chunk }, rules) {
    const encoder = encoderFor(target);
    const progress = parseChunk(chunk, rules, encoder.add);
    if (progress.tally.from! < target.oldest!) progress.tally.warnings.push(EXPIRED);
    return { ...progress, batch: encoder.finish() };
  },
  bulk({ target, ...request }, rules) {
    const encoder = encoderFor(target);
    const { events, items } = parseBulk(request, rules);
    events.forEach(encoder.add);
    return { items, batch: encoder.finish() };
  },
  print(chunk, rules) {
    let ndjson = "";
    const progress = parseChunk(chunk, rules, (event) => (ndjson += ndjsonLineOf(event)));
    return { ...progress, ndjson };
  },
};

export function runJob<Kind extends JobKind>({ kind, input }: Job<Kind>, rules: SourceRules): Outputs[Kind] {
  return JOBS[kind](input, rules);
}
