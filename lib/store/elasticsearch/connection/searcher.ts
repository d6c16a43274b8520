import { setImmediate as nextTurn } from "node:timers/promises";
import type { estypes } from "@elastic/elasticsearch";
import type { ReadContext } from "../../store";
import type { ClusterClient } from "./client";
import { problemOfError, reasonOf } from "./failures";

type Source = Record<string, unknown>;
export type Hit = estypes.SearchHit<Source>;
export type SearchBody = estypes.MsearchMultisearchBody;
type SearchResponse = estypes.MsearchMultiSearchItem<Source>;

export interface SearchTarget {
  /** The name that warnings use. */
  name: string;
  /** Indices, aliases or data streams. */
  targets: string[];
}

/** One `_msearch` request that has not been sent yet. */
interface Batch {
  searches: estypes.MsearchRequestItem[];
  /** Each search's place in the batch by its JSON, so that equal searches are sent once. */
  places: Map<string, number>;
  response: Promise<estypes.MsearchResponse<Source>>;
}

const MAX_SEARCHES_PER_REQUEST = 200;

export const totalOf = ({ hits: { total } }: SearchResponse): number =>
  typeof total === "object" ? total.value : (total ?? 0);

/** A cluster responds 200 even when shards failed or timed out, so every response has to be checked. */
function warnIfPartial(name: string, response: SearchResponse, context: ReadContext): void {
  const { total, successful, failures: [failure] = [] } = response._shards;
  if (successful < total) {
    const cause = failure?.reason ? reasonOf(failure.reason) : "no node holds a copy";
    const failed = `${total - successful} of ${total} shards of ${failure?.index ?? name}`;
    context.warn({ code: "shards_failed", message: `${failed} did not answer (${cause}), so events are missing.` });
  }
  if (response.timed_out)
    context.warn({ code: "timed_out", message: `The search of ${name} ran out of time, so events are missing.` });
}

/**
 * Sends the searches that start in the same turn of the event loop, with the same abort signal, as one `_msearch`.
 * Aborting closes the connection, which makes the cluster cancel them.
 */
export class Searcher {
  private readonly batches = new Map<AbortSignal | undefined, Batch>();

  constructor(
    private readonly client: ClusterClient,
    private readonly timeoutMs: number,
  ) {}

  /** Without a `context`, as in detection, the search cannot be cancelled and a partial result raises no warning. */
  async search({ name, targets }: SearchTarget, body: SearchBody, context?: ReadContext): Promise<SearchResponse> {
    // Shards time out a little before the request does, so that there is a partial result to show.
    const defaults = { timeout: `${Math.round(this.timeoutMs * 0.8)}ms`, track_total_hits: false };
    const search = [
      { index: targets, ignore_unavailable: true },
      { ...defaults, ...body },
    ];
    const key = JSON.stringify(search);
    const batch = this.batchFor(context?.signal);
    if (!batch.places.has(key)) {
      batch.places.set(key, batch.places.size);
      batch.searches.push(...search);
    }
    const response = (await batch.response).responses[batch.places.get(key)!]!;
    if ("error" in response) throw problemOfError(this.client.peer, response.status ?? 500, response.error);
    if (context) warnIfPartial(name, response, context);
    return response;
  }

  private batchFor(signal: AbortSignal | undefined): Batch {
    const open = this.batches.get(signal);
    if (open && open.places.size < MAX_SEARCHES_PER_REQUEST) return open;
    const searches: Batch["searches"] = [];
    const response = nextTurn().then(() => {
      this.batches.delete(signal);
      return this.client.msearch<Source>({ searches }, { signal });
    });
    const batch = { searches, places: new Map(), response };
    this.batches.set(signal, batch);
    return batch;
  }
}
