// The `LogStore` on Elasticsearch or OpenSearch. A read gets the datasets from `catalog/`, which runs `detect/` on indices
// that Spoor did not write. `plan/` then translates the query for each dataset, and `read/` runs it through `connection/`.
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { toBatch } from "../batch";
import { DEFAULT_CACHE_BYTES, StoreCache } from "../cache";
import type { ReadContext } from "../store";
import { Catalog, type LogIndices } from "./catalog/catalog";
import { ClusterClient } from "./connection/client";
import { Searcher } from "./connection/searcher";
import { describeCluster } from "./describe/cluster";
import type { ClusterStore } from "../cluster-description";
import { DocumentEncoder } from "./own/encoder";
import { Writer } from "./own/writer";
import { readGroups } from "./read/aggregate";
import type { SearchContext } from "./read/context";
import { readPage } from "./read/page";
import { scanCacheBytes, Scanner } from "./read/scanner";

const PING_TIMEOUT_MS = 4000;
/** Shippers hold lines for up to ten seconds, and an index that nobody searches refreshes lazily. */
const ARRIVAL_LAG_MS = 15_000;

/** Stops waiting when the signal aborts. The work itself goes on, because other reads may be waiting for it too. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** Sends no request, so Spoor can start while the cluster is down. */
export async function openClusterStore(config: Config, { writable }: { writable: boolean }): Promise<ClusterStore> {
  const client = new ClusterClient(config);
  const { label } = client.peer;
  const cache = new StoreCache(DEFAULT_CACHE_BYTES + scanCacheBytes(config.scanLimit));
  const searcher = new Searcher(client, config.queryTimeout);
  const scanner = new Scanner(searcher, cache, config.scanLimit);
  const catalog = new Catalog(client, searcher, cache, config, writable);
  const writer = writable ? new Writer(client, searcher, config.indexPrefix) : undefined;

  async function beginRead(context: ReadContext): Promise<SearchContext & LogIndices> {
    const { signal } = context;
    const warn: ReadContext["warn"] = (warning) => context.warn(warning);
    const logIndices = await unlessAborted(catalog.logIndices(), signal);
    logIndices.warnings.forEach(warn);
    return { ...logIndices, searcher, scanner, signal, warn };
  }

  function requireWriter(): Writer {
    if (writer) return writer;
    throw new Problem("read_only", `Spoor only reads ${label}. Start it with --writable to store lines there.`, 409);
  }

  return {
    kind: "elasticsearch",
    label,
    cache,
    arrivalLagMs: ARRIVAL_LAG_MS,
    fields: async (context) => unlessAborted(catalog.fields(await beginRead(context)), context.signal),
    page: async (request, context) => readPage(await beginRead(context), request),
    aggregate: async (request, context) => readGroups(await beginRead(context), request),
    describe: async (context) => describeCluster(client, await beginRead(context)),
    append: async (events) => requireWriter().append(toBatch(events, new DocumentEncoder(config.indexPrefix))),
    async refresh() {
      await writer?.refresh();
      catalog.expireOwnFields();
    },
    deleteBefore: async (time) => requireWriter().deleteBefore(time),
    ping: async () => void (await catalog.resolve(PING_TIMEOUT_MS)),
    close: () => client.close(),
  };
}
