import { messageOf } from "@/lib/util/problem";
import type { LogStore } from "@/lib/store/store";
import type { IngestReport } from "./ingest";

const DELETE_INTERVAL_MS = 10 * 60_000;

/** Deletes old events now and from time to time. Returns what stops it. */
export function startRetention(store: LogStore, keepMs: number, report: IngestReport): () => Promise<void> {
  let sweeping = Promise.resolve();
  const sweep = (): void => {
    sweeping = sweeping
      .then(() => store.deleteBefore(Date.now() - keepMs))
      .catch((error: unknown) => report.notice(`Old events could not be deleted: ${messageOf(error)}`));
  };
  sweep();
  const timer = setInterval(sweep, DELETE_INTERVAL_MS).unref();
  return () => {
    clearInterval(timer);
    return sweeping;
  };
}
