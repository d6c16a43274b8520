import type { DuckDBConnection } from "@duckdb/node-api";
import pLimit from "p-limit";
import { StoreCache } from "../cache";
import { toBatch } from "../batch";
import type { AppendResult, LogStore, Selection } from "../store";
import { readGroups } from "./read/aggregate";
import { Database, type EmbeddedOptions } from "./database";
import { MAX_BUFFERED_BATCHES, BulkBuffer } from "./write/bulk-buffer";
import { isIdLookup } from "./read/id-lookup";
import { RecentMatches, type ScanHints } from "./read/matches";
import { RowEncoder, type RowBatch } from "./write/encoder";
import { readPage } from "./read/page";
import { Summariser } from "./summaries/summariser";
import { deleteEventsBefore, Writer } from "./write/writer";

/** DuckDB works on Node's four pool threads. With one kept for writing, one is always free for look-ups. */
const MAX_CONCURRENT_SCANS = 2;

/** The store that needs no server: one DuckDB file. */
export async function openEmbeddedStore(options: EmbeddedOptions = {}): Promise<LogStore> {
  const database = new Database(options);
  const writer = await database.use(Writer.open);
  const summariser = await database.use((connection) => Summariser.open(connection, options.summaryStep));
  const recent = new RecentMatches();
  const [scans, writes] = [pLimit(MAX_CONCURRENT_SCANS), pLimit(1)];
  const gatherer = new BulkBuffer((batches) => writes(() => database.useForBulk(appending(batches))));

  /** Each step takes its turn among the writes. One that fails loses nothing, and is tried again after the next write. */
  function summariseWhenDue(): void {
    if (!summariser.isDue) return;
    const step = () =>
      summariser.isDue ? database.useForBulk((connection) => summariser.takeStep(connection)) : undefined;
    writes(step).then(summariseWhenDue, () => undefined);
  }

  function appending(batches: RowBatch[]) {
    return async (connection: DuckDBConnection): Promise<AppendResult[]> => {
      const outcomes = await writer.append(connection, batches);
      for (const { stored } of outcomes) summariser.noteStored(stored);
      summariseWhenDue();
      return outcomes;
    };
  }

  /** Runs once all that was appended before has been written. */
  function afterWrites<T>(work: () => Promise<T> | T): Promise<T> {
    gatherer.release();
    return writes(work);
  }

  /** A read that `seesAll` its matches anyway finds them for the next ones too. */
  function read<T>(
    selection: Selection,
    { signal, seesAll }: { signal?: AbortSignal; seesAll?: boolean },
    work: (connection: DuckDBConnection, shortcuts: ScanHints) => Promise<T>,
  ): Promise<T> {
    const start = () =>
      database.use(async (connection) => {
        const summarised = summariser.reached;
        const search = seesAll
          ? await recent.find(connection, selection, summarised, signal)
          : recent.recall(selection);
        return work(connection, { summarised, matches: search?.matches });
      }, signal);
    return isIdLookup(selection.where) ? start() : scans(start);
  }

  summariseWhenDue();
  return {
    kind: "embedded",
    label: "the embedded store",
    slowScatteredReads: true,
    cache: new StoreCache(),
    arrivalLagMs: 3000,
    fields: async () => [...writer.fieldTypes].map(([name, type]) => ({ name, type })),
    page(request, { signal }) {
      const seesAll = request.count && request.arrivedSince === undefined;
      return read(request, { signal, seesAll }, (connection, shortcuts) => readPage(connection, request, shortcuts));
    },
    aggregate: (request, { signal }) =>
      read(request, { signal, seesAll: true }, (connection, shortcuts) => readGroups(connection, request, shortcuts)),
    bulkBatches: MAX_BUFFERED_BATCHES,
    async append(events, { bulk } = {}) {
      const batch = toBatch(events, new RowEncoder());
      if (!batch.rows) return { stored: 0, duplicates: 0 };
      if (bulk) return gatherer.add(batch);
      return (await afterWrites(() => database.use(appending([batch]))))[0]!;
    },
    refresh: () => afterWrites(() => undefined),
    deleteBefore: (time) => afterWrites(() => database.use((connection) => deleteEventsBefore(connection, time))),
    ping: () => database.use(async () => undefined),
    close: () => afterWrites(() => database.close()),
  };
}
