import { codeOf } from "@/lib/util/problem";
import type { SourceLoad } from "./source-load";
import { decompress } from "./files/decompress";

const SETTLE_MS = 200;

/** The result, or undefined if the time passes or the signal comes first. */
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
 * Feeds a load until the bytes end or the signal comes. The lines of a live source are stored as they arrive.
 * A saved file is never cut where it happens to stall, so that its events do not depend on timing.
 */
export async function feedLoad(
  bytes: AsyncIterable<Uint8Array>,
  load: SourceLoad,
  live: boolean,
  stop: AbortSignal,
): Promise<void> {
  const chunks = decompress(bytes)[Symbol.asyncIterator]();
  let [settled, heard] = [Date.now(), Date.now()];
  try {
    for (let next = chunks.next(); !stop.aborted;) {
      const result = await within(next, live && load.waiting ? SETTLE_MS : undefined, stop);
      if (result?.done) return await load.end();
      if (result) {
        await load.write(result.value);
        next = chunks.next();
        next.catch(() => undefined);
        heard = Date.now();
      }
      if (!live || (result && Date.now() - settled < 5 * SETTLE_MS)) continue;
      await (Date.now() - heard >= load.patienceMs ? load.flush() : load.settle());
      settled = Date.now();
    }
    await (live ? load.flush() : load.settle());
  } catch (error) {
    if (codeOf(error) === "bad_gzip") await load.flush();
    throw error;
  } finally {
    chunks.return?.(undefined).catch(() => undefined);
  }
}
