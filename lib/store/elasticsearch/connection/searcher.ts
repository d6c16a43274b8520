import type { Warning } from "@/lib/util/problem";
import type { ReadContext } from "../../store";
import type { ClusterClient } from "./client";
import { reasonOf, problemOfError, type Cause } from "./failures";

export type SortValue = string | number | null;

export interface Hit {
  _index: string;
  _id: string;
  _seq_no?: number;
  _source?: Record<string, unknown>;
  sort?: SortValue[];
  fields?: Record<string, (string | number)[]>;
  matched_queries?: string[];
}

/** The answer of any aggregation, or a bucket of one. Those inside it go by names that begin with `_`. */
export interface Aggregate {
  key?: string | number;
  key_as_string?: string;
  doc_count?: number;
  sum_other_doc_count?: number;
  buckets?: Aggregate[];
  value?: number | null;
  values?: { key: number; value: number | null }[];
  count?: number;
  min?: number | null;
  max?: number | null;
  sum?: number;
  hits?: { hits: Hit[] };
  [inner: `_${string}`]: Aggregate | undefined;
}

export interface SearchResponse {
  hits: { total?: { value: number }; hits: Hit[] };
  aggregations?: Aggregate;
  timed_out?: boolean;
  _shards?: { total: number; successful: number; failures?: { index?: string; reason?: Cause }[] };
  error?: Cause;
  status?: number;
}

export interface SearchTarget {
  /** What warnings call it. */
  name: string;
  /** Indices, aliases or data streams. */
  targets: string[];
}

/** The searches that will go in one request, each by its two lines. */
type Batch = Map<string, PendingSearch>;

interface PendingSearch {
  answer: Promise<SearchResponse>;
  resolve(answer: SearchResponse): void;
  reject(error: unknown): void;
}

/** For searches that answer nobody's question, such as detection's. */
export const SILENT_CALL: ReadContext = { warn: () => undefined };

const MAX_SEARCHES_PER_REQUEST = 200;

/** A cluster answers 200 with whatever its healthy shards found, so every answer is checked. */
function warningsOf({ name }: SearchTarget, { _shards: shards, timed_out: timedOut }: SearchResponse): Warning[] {
  const warnings: Warning[] = [];
  if (shards && shards.successful < shards.total) {
    const [failure] = shards.failures ?? [];
    const cause = failure?.reason ? reasonOf(failure.reason) : "no node holds a copy";
    const failed = `${shards.total - shards.successful} of ${shards.total} shards of ${failure?.index ?? name}`;
    warnings.push({ code: "shards_failed", message: `${failed} did not answer (${cause}), so events are missing.` });
  }
  if (timedOut) {
    warnings.push({ code: "timed_out", message: `The search of ${name} ran out of time, so events are missing.` });
  }
  return warnings;
}

/** Sends the searches that one asker starts in one tick as one `_msearch`. Closing its connection cancels them. */
export class Searcher {
  private readonly batches = new Map<AbortSignal | undefined, Batch>();

  constructor(
    private readonly connection: ClusterClient,
    private readonly timeoutMs: number,
  ) {}

  async search(searched: SearchTarget, body: object, call: ReadContext): Promise<SearchResponse> {
    const header = { index: searched.targets, ignore_unavailable: true };
    // Shards give up a little before Spoor does, so that there is a partial answer to show.
    const defaults = { timeout: `${Math.round(this.timeoutMs * 0.8)}ms`, track_total_hits: false };
    const answer = await this.enqueue(
      `${JSON.stringify(header)}\n${JSON.stringify({ ...defaults, ...body })}`,
      call.signal,
    );
    if (answer.error) throw problemOfError(this.connection, answer.status ?? 500, answer.error);
    for (const warning of warningsOf(searched, answer)) call.warn(warning);
    return answer;
  }

  /** Equal searches are sent once. */
  private enqueue(lines: string, signal: AbortSignal | undefined): Promise<SearchResponse> {
    const open = this.batches.get(signal);
    const batch = open && open.size < MAX_SEARCHES_PER_REQUEST ? open : this.openBatch(signal);
    if (!batch.has(lines)) {
      const waiting = {} as PendingSearch;
      waiting.answer = new Promise((resolve, reject) => Object.assign(waiting, { resolve, reject }));
      batch.set(lines, waiting);
    }
    return batch.get(lines)!.answer;
  }

  private openBatch(signal: AbortSignal | undefined): Batch {
    const batch: Batch = new Map();
    this.batches.set(signal, batch);
    setImmediate(() => {
      this.batches.delete(signal);
      const waiting = [...batch.values()];
      this.connection
        .request<{ responses: SearchResponse[] }>("POST", "/_msearch", {
          lines: `${[...batch.keys()].join("\n")}\n`,
          signal,
        })
        .then(
          ({ responses }) => waiting.forEach(({ resolve }, i) => resolve(responses[i]!)),
          (error) => waiting.forEach(({ reject }) => reject(error)),
        );
    });
    return batch;
  }
}
