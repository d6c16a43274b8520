import type { Config } from "@/lib/config/config";
import type { EncodedBatch } from "@/lib/store/batch";
import type { AppendOptions, LogStore } from "@/lib/store/store";
import type { Destination, Ingest, IngestReport } from "./ingest";
import { Loader } from "./loader";
import { startRetention } from "./retention";
import { NO_RETRY, type Retry } from "./retry";
import { terminalReport } from "./terminal-report";
import { ParserPool, PARSER_THREADS } from "./workers/parser-pool";

/** Sets up loading into this store. Progress and summaries go to standard error unless another report is given. */
export function openIngest(store: LogStore, config: Config, report: IngestReport = terminalReport()): Ingest {
  const parsers = new ParserPool(config);
  const { retention, indexPrefix } = config;
  const stopRetention = retention === undefined ? undefined : startRetention(store, retention, report);
  const target = () => ({ kind: store.kind, indexPrefix, oldest: retention && Date.now() - retention });

  /** Resolves with the number of duplicates. */
  async function append(batch: EncodedBatch | undefined, options?: AppendOptions): Promise<number> {
    if (!batch) return 0;
    const { duplicates } = await store.append(batch, options);
    // The buffer is in V8's old generation by now. Transferred to a new object, it is freed by the next minor collection.
    structuredClone(batch.bytes.buffer, { transfer: [batch.bytes.buffer] });
    return duplicates;
  }

  function destination(retry: Retry): Destination {
    return async (chunk) => {
      const { batch, ...progress } = await parsers.run({ kind: "store", input: { ...chunk, target: target() } });
      return { ...progress, store: (options) => retry(() => append(batch, options)) };
    };
  }

  const loader = new Loader({
    config,
    report,
    label: store.kind === "embedded" ? store.kind : store.label,
    destination,
    filesAtOnce: PARSER_THREADS,
    threads: PARSER_THREADS,
    bulk: store.bulkBatches ? { batches: store.bulkBatches, flush: () => store.refresh() } : undefined,
  });

  return {
    async loadPaths(paths, options) {
      const summaries = await loader.loadPaths(paths, options);
      if (summaries.some(({ events }) => events)) await store.refresh();
      return summaries;
    },
    loadStream: (name, bytes, options) => loader.loadStream(name, bytes, options),
    async loadChunk(chunk) {
      const { store: storeChunk, ...progress } = await destination(NO_RETRY)(chunk);
      return { ...progress, duplicates: await storeChunk() };
    },
    async loadBulk(text, index) {
      const input = { text, index, arrived: Date.now(), target: target() };
      const { batch, items } = await parsers.run({ kind: "bulk", input });
      await append(batch);
      return items;
    },
    async close() {
      await Promise.all([loader.close(), stopRetention?.()]);
    },
  };
}
