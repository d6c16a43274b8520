import { messageOf } from "@/lib/util/problem";
import type { LogStore } from "@/lib/store/store";
import { MINUTE_MS } from "@/lib/time/units";
import type { IngestReport } from "./ingest";

const DELETE_INTERVAL_MS = 10 * MINUTE_MS;

/** Deletes old events now and at intervals. Returns a function that stops this. */
export function startRetention(store: LogStore, keepMs: number, report: IngestReport): () => Promise<void> {
  let deleting = Promise.resolve();
  const deleteOld = (): void => {
    deleting = deleting
      .then(() => store.deleteBefore(Date.now() - keepMs))
      .catch((error: unknown) => report.notice(`Old events could not be deleted: ${messageOf(error)}`));
  };
  deleteOld();
  const timer = setInterval(deleteOld, DELETE_INTERVAL_MS).unref();
  return () => {
    clearInterval(timer);
    return deleting;
  };
}
