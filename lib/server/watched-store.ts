import type { LogStore } from "@/lib/store/store";
import type { Metrics } from "./metrics";

/** What was learnt from a sample of the store is learnt again once the store has grown by this share. */
const GROWTH_TO_RELEARN = 0.25;

/** Wraps a store, to record its reads and writes in the metrics and to tell its cache of each write. */
export function watchStore(store: LogStore, metrics: Metrics): LogStore {
  let [stored, storedWhenLearnt] = [0, 0];

  async function timed<T>(operation: string, reading: Promise<T>): Promise<T> {
    const end = metrics.storeReads.startTimer({ operation });
    try {
      const result = await reading;
      end({ outcome: "ok" });
      return result;
    } catch (error) {
      end({ outcome: "failed" });
      throw error;
    }
  }

  return {
    ...store,
    page: (request, context) => timed("page", store.page(request, context)),
    aggregate: (request, context) => timed("aggregate", store.aggregate(request, context)),
    async append(events, options) {
      const appended = await store.append(events, options);
      metrics.eventsStored.inc(appended.stored);
      stored += appended.stored;
      if (stored > storedWhenLearnt * (1 + GROWTH_TO_RELEARN)) {
        storedWhenLearnt = stored;
        store.cache.invalidate("growth");
      } else if (appended.stored) store.cache.invalidate("append");
      return appended;
    },
    refresh: () => store.refresh().then(() => store.cache.invalidate("append")),
    deleteBefore: (time) => store.deleteBefore(time).then(() => store.cache.invalidate("edit")),
  };
}
