import pRetry from "p-retry";
import { MINUTE_MS } from "@/lib/time/units";
import { codeOf, messageOf } from "@/lib/util/problem";
import type { IngestReport } from "./ingest";

/** A load that is not following gives up after this long, since somebody is waiting for it to end. */
const GIVE_UP_AFTER_MS = 5 * MINUTE_MS;

export type Retry = <T>(attempt: () => Promise<T>) => Promise<T>;

export const NO_RETRY: Retry = (attempt) => attempt();

/** Retries while the store is down or busy. Reading the source pauses meanwhile, so memory stays bounded. */
export function createRetry(report: IngestReport, stop: AbortSignal, endless: () => boolean): Retry {
  let waiting = false;
  return async (attempt) => {
    const began = Date.now();
    const result = await pRetry(attempt, {
      retries: Infinity,
      minTimeout: 250,
      maxTimeout: 5000,
      shouldRetry({ error }) {
        if (codeOf(error) !== "store_unavailable" || stop.aborted) return false;
        if (!waiting) report.notice(`${messageOf(error)} Waiting to try again.`);
        waiting = true;
        return endless() || Date.now() - began < GIVE_UP_AFTER_MS;
      },
    });
    if (waiting) report.notice("Storing again.");
    waiting = false;
    return result;
  };
}
