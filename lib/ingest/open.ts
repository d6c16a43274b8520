import type { Config } from "@/lib/config/config";
import type { NewEvent } from "@/lib/event/event";
import type { LogStore } from "@/lib/store/store";
import type { Ingest, IngestReport } from "./ingest";
import { Loader } from "./loader";
import type { Destination } from "./piece";
import { Readers, READING_THREADS } from "./readers";
import { startRetention } from "./retention";
import type { Retry } from "./retry";
import { terminalReport } from "./terminal-report";

const EXPIRED = { code: "expired", message: "Events older than the retention period were left out." };
const once: Retry = (attempt) => attempt();

/** Reads into this store. Progress and summaries go to standard error unless another report is given. */
export function openIngest(store: LogStore, config: Config, report: IngestReport = terminalReport()): Ingest {
  const readers = new Readers(config);
  const { retention } = config;
  const stopRetention = retention === undefined ? undefined : startRetention(store, retention, report);
  const unexpired = (events: NewEvent[]): NewEvent[] =>
    retention === undefined ? events : events.filter(({ time }) => time >= Date.now() - retention);

  const destination =
    (retry: Retry): Destination =>
    async (piece) => {
      const { events, ...progress } = await readers.run({ kind: "piece", input: piece }, piece.text.length);
      const kept = unexpired(events);
      if (kept.length < events.length) progress.tally.warnings.push(EXPIRED);
      const stored = kept.length ? retry(() => store.append(kept)) : Promise.resolve({ duplicates: 0 });
      return { ...progress, stored: stored.then(({ duplicates }) => duplicates) };
    };
  const loader = new Loader({
    config,
    report,
    label: store.kind === "embedded" ? store.kind : store.label,
    destination,
    filesAtOnce: READING_THREADS,
  });
  // A sender over HTTP does its own waiting, so it is told at once when the store is down.
  const direct = destination(once);

  return {
    async loadPaths(paths, options) {
      const summaries = await loader.loadPaths(paths, options);
      if (summaries.some(({ events }) => events)) await store.refresh();
      return summaries;
    },
    loadStream: (name, bytes, options) => loader.loadStream(name, bytes, options, options && direct),
    async loadPiece(piece) {
      const { stored, ...progress } = await direct(piece);
      return { ...progress, duplicates: await stored };
    },
    async loadBulk(body, index) {
      const { events, items } = await readers.run(
        { kind: "bulk", input: { body, index, arrived: Date.now() } },
        body.length,
      );
      const kept = unexpired(events);
      if (kept.length) await store.append(kept);
      return items;
    },
    async close() {
      await Promise.all([loader.close(), stopRetention?.()]);
    },
  };
}
