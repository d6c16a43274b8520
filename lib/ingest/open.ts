import type { Config } from "@/lib/config/config";
import type { AppendOptions, LogStore } from "@/lib/store/store";
import type { Ingest, IngestReport } from "./ingest";
import type { StoreTarget } from "./workers/encoders";
import type { Batch } from "./workers/jobs";
import { Loader } from "./loader";
import type { Destination } from "./chunk";
import { ParserPool, PARSER_THREADS } from "./workers/parser-pool";
import { startRetention } from "./retention";
import type { Retry } from "./retry";
import { terminalReport } from "./terminal-report";

/** Reads into this store. Progress and summaries go to standard error unless another report is given. */
export function openIngest(store: LogStore, config: Config, report: IngestReport = terminalReport()): Ingest {
  const readers = new ParserPool(config);
  const { retention } = config;
  const stopRetention = retention === undefined ? undefined : startRetention(store, retention, report);
  const storing = (): StoreTarget => ({
    kind: store.kind,
    indexPrefix: config.indexPrefix,
    oldest: retention && Date.now() - retention,
  });
  async function append(batch: Batch, options?: AppendOptions): Promise<number> {
    if (!batch) return 0;
    const { duplicates } = await store.append(batch, options);
    // By now the buffer is old, and would wait for a full collection. Moved to a new object, it goes at the next small one.
    structuredClone(batch.bytes.buffer, { transfer: [batch.bytes.buffer] });
    return duplicates;
  }

  const destination =
    (retry: Retry): Destination =>
    async (piece) => {
      const { batch, ...progress } = await readers.run(
        { kind: "store", input: { piece, ...storing() } },
        piece.text.length,
      );
      return { ...progress, store: (options) => retry(() => append(batch, options)) };
    };
  const label = store.kind === "embedded" ? store.kind : store.label;
  const loader = new Loader({
    config,
    report,
    label,
    destination,
    filesAtOnce: PARSER_THREADS,
    threads: PARSER_THREADS,
    bulk: store.bulkBatches ? { batches: store.bulkBatches, release: () => store.refresh() } : undefined,
  });
  // A sender over HTTP does its own waiting, so it is told at once when the store is down.
  const impatient = destination((attempt) => attempt());

  return {
    async loadPaths(paths, options) {
      const summaries = await loader.loadPaths(paths, options);
      if (summaries.some(({ events }) => events)) await store.refresh();
      return summaries;
    },
    loadStream: (name, bytes, options) => loader.loadStream(name, bytes, options, options && impatient),
    async loadPiece(piece) {
      const { store: storePiece, ...progress } = await impatient(piece);
      return { ...progress, duplicates: await storePiece() };
    },
    async loadBulk(body, index) {
      const request = { body, index, arrived: Date.now() };
      const { batch, items } = await readers.run({ kind: "bulk", input: { request, ...storing() } }, body.length);
      await append(batch);
      return items;
    },
    async close() {
      await Promise.all([loader.close(), stopRetention?.()]);
    },
  };
}
