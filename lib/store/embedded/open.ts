import type { DuckDBConnection } from "@duckdb/node-api";
import pLimit from "p-limit";
import { StoreCache } from "../cache";
import { toBatch } from "../batch";
import type { AppendResult, LogStore, Selection } from "../store";
import { Database, type EmbeddedOptions } from "./database";
import { readGroups } from "./read/aggregate";
import { isIdLookup } from "./read/id-lookup";
import { openMatchCache, type ScanHints } from "./read/matches";
import { readPage } from "./read/page";
import { Summariser } from "./summaries/summariser";
import { BulkBuffer, MAX_BUFFERED_BATCHES } from "./write/bulk-buffer";
import { RowEncoder, type RowBatch } from "./write/encoder";
import { deleteEventsBefore, Writer } from "./write/writer";

/** Statements run on libuv's four pool threads. With two for scans and one for writes, one is always free for id lookups. */
const MAX_CONCURRENT_SCANS = 2;

/** The store that needs no server: one DuckDB file. */
export async function openEmbeddedStore(options: EmbeddedOptions = {}): Promise<LogStore> {
  const database = new Database(options);
  const writer = await database.use(Writer.open);
  const summariser = await database.use((connection) => Summariser.open(connection, options.summaryStep));
  const cache = new StoreCache();
  const matchCache = openMatchCache(database, cache);
  const [scans, writes] = [pLimit(MAX_CONCURRENT_SCANS), pLimit(1)];
  const bulkBuffer = new BulkBuffer((batches) =>
    writes(() => database.useForBulk((connection) => write(connection, batches))),
  );

  /** Each step queues among the writes. A step that fails loses nothing, and is tried again after the next write. */
  function summariseWhenDue(): void {
    if (!summariser.isDue) return;
    const step = () =>
      summariser.isDue ? database.useForBulk((connection) => summariser.takeStep(connection)) : undefined;
    writes(step).then(summariseWhenDue, () => undefined);
  }

  async function write(connection: DuckDBConnection, batches: RowBatch[]): Promise<AppendResult[]> {
    const results = await writer.append(connection, batches);
    for (const { stored } of results) summariser.noteStored(stored);
    summariseWhenDue();
    return results;
  }

  /** Runs the work after every batch that was appended earlier has been written. */
  function afterWrites<T>(work: () => Promise<T> | T): Promise<T> {
    bulkBuffer.flush();
    return writes(work);
  }

  /** A read that `visitsAll` its matches anyway also caches them for later reads. Any other only uses what is cached. */
  function read<Request extends Selection, T>(
    request: Request,
    { signal, visitsAll }: { signal?: AbortSignal; visitsAll?: boolean },
    work: (connection: DuckDBConnection, request: Request, hints: ScanHints) => Promise<T>,
  ): Promise<T> {
    async function start(): Promise<T> {
      const summarised = summariser.reached;
      const matches = visitsAll ? await matchCache.find(request, summarised, signal) : matchCache.get(request);
      return database.use((connection) => work(connection, request, { summarised, matches }), signal);
    }
    return isIdLookup(request.where) ? start() : scans(start);
  }

  summariseWhenDue();
  return {
    kind: "embedded",
    label: "the embedded store",
    slowScatteredReads: true,
    cache,
    arrivalLagMs: 3000,
    fields: async () => [...writer.fieldTypes].map(([name, type]) => ({ name, type })),
    page: (request, { signal }) =>
      read(request, { signal, visitsAll: request.count && request.arrivedSince === undefined }, readPage),
    aggregate: (request, { signal }) => read(request, { signal, visitsAll: true }, readGroups),
    bulkBatches: MAX_BUFFERED_BATCHES,
    async append(events, { bulk } = {}) {
      const batch = toBatch(events, new RowEncoder());
      if (!batch.rows) return { stored: 0, duplicates: 0 };
      if (bulk) return bulkBuffer.add(batch);
      return (await afterWrites(() => database.use((connection) => write(connection, [batch]))))[0]!;
    },
    refresh: () => afterWrites(() => undefined),
    deleteBefore: (time) => afterWrites(() => database.use((connection) => deleteEventsBefore(connection, time))),
    ping: () => database.use(async () => undefined),
    close: () => afterWrites(() => database.close()),
  };
}
