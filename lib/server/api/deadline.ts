import { setMaxListeners } from "node:events";
import { Problem } from "@/lib/util/problem";

/** Aborts the work when `caller` aborts or `ms` have passed. It rejects at that moment even if the work ignores its signal. */
export async function withDeadline<T>(
  ms: number,
  caller: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  // Each of a request's concurrent reads listens to this signal, and Node would warn of a leak at the eleventh.
  setMaxListeners(0, stop.signal);
  const stopped = new Promise<never>((_, reject) =>
    stop.signal.addEventListener("abort", () => reject(stop.signal.reason)),
  );
  const leave = (): void => stop.abort(caller.reason);
  const timer = setTimeout(() => {
    const advice = "Narrow the time range, check the store, or raise --query-timeout.";
    stop.abort(new Problem("timeout", `There was no answer within ${ms / 1000} s. ${advice}`, 504));
  }, ms);
  caller.addEventListener("abort", leave);
  try {
    return await Promise.race([stopped, work(stop.signal)]);
  } finally {
    clearTimeout(timer);
    caller.removeEventListener("abort", leave);
  }
}
