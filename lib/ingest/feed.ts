import { codeOf } from "@/lib/util/problem";
import { decompress } from "./files/decompress";
import type { Bytes } from "./ingest";
import type { SourceLoad } from "./source-load";

/** A live source's finished records are stored after a pause this long, or at this interval while it does not pause. */
const PAUSE_MS = 200;
const STORE_INTERVAL_MS = 1000;

/** The promise's result, or undefined if the time passes or the signal fires first. */
function within<T>(pending: Promise<T>, ms: number | undefined, stop: AbortSignal): Promise<T | undefined> {
  return new Promise<T | undefined>((resolve, reject) => {
    const finish = (result?: T): void => {
      clearTimeout(timer);
      stop.removeEventListener("abort", giveUp);
      resolve(result);
    };
    const giveUp = (): void => finish();
    const timer = ms === undefined ? undefined : setTimeout(giveUp, ms);
    stop.addEventListener("abort", giveUp);
    pending.then(finish, (error: unknown) => (reject(error), finish()));
  });
}

/**
 * Writes the bytes to a load until they end or the signal fires. The lines of a `live` source are stored as they arrive.
 * A saved file is never flushed during a pause, so that its events do not depend on timing.
 */
export async function feedLoad(bytes: Bytes, load: SourceLoad, live: boolean, stop: AbortSignal): Promise<void> {
  const buffers = decompress(bytes)[Symbol.asyncIterator]();
  let [storedAt, receivedAt] = [Date.now(), Date.now()];
  try {
    for (let next = buffers.next(); !stop.aborted;) {
      const result = await within(next, live && load.hasPendingLines ? PAUSE_MS : undefined, stop);
      if (result?.done) return await load.end();
      if (result) {
        await load.write(result.value);
        next = buffers.next();
        next.catch(() => undefined);
        receivedAt = Date.now();
      }
      if (!live || (result && Date.now() - storedAt < STORE_INTERVAL_MS)) continue;
      await (Date.now() - receivedAt >= load.recordTimeoutMs ? load.flush() : load.storeFinished());
      storedAt = Date.now();
    }
    await (live ? load.flush() : load.storeFinished());
  } catch (error) {
    if (codeOf(error) === "bad_gzip") await load.flush();
    throw error;
  } finally {
    buffers.return?.(undefined).catch(() => undefined);
  }
}
