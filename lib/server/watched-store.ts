import { forgetMemos } from "@/lib/store/reader";
import type { LogStore } from "@/lib/store/store";
import type { Metrics } from "./metrics";
import type { SharedAnswers } from "./shared-answers";

/** What was learnt from a sample of the store holds until the store has grown by this share. */
const GROWTH_TO_RELEARN = 0.25;

/** The store, counted in the metrics, with brief answers dropped at each change and costly ones as it grows. */
export function watchStore(store: LogStore, metrics: Metrics, answers: SharedAnswers): LogStore {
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

  const watching: Partial<LogStore> = {
    page: (request, call) => timed("page", store.page(request, call)),
    aggregate: (request, call) => timed("aggregate", store.aggregate(request, call)),
    async append(events, options) {
      const appended = await store.append(events, options);
      metrics.eventsStored.inc(appended.stored);
      stored += appended.stored;
      if (appended.stored) answers.forgetBrief();
      if (stored > storedWhenLearnt * (1 + GROWTH_TO_RELEARN)) {
        storedWhenLearnt = stored;
        forgetMemos(watched);
        answers.forget();
      }
      return appended;
    },
    refresh: () => store.refresh().then(() => answers.forgetBrief()),
    deleteBefore: (time) => store.deleteBefore(time).then(() => answers.forget()),
  };
  const watched = new Proxy(store, {
    get(target, key: keyof LogStore) {
      const member: unknown = watching[key] ?? target[key];
      return typeof member === "function" ? member.bind(target) : member;
    },
  });
  return watched;
}
