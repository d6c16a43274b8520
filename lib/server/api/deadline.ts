import { Problem } from "@/lib/util/problem";

/** Runs work that stops when its asker leaves or its time is up, and fails on time even if the work ignores its signal. */
export async function withDeadline<T>(
  ms: number,
  asker: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  const stopped = new Promise<never>((_, reject) =>
    stop.signal.addEventListener("abort", () => reject(stop.signal.reason)),
  );
  const leave = (): void => stop.abort(asker.reason);
  const timer = setTimeout(() => {
    const advice = "Narrow the time range, check the store, or raise --query-timeout.";
    stop.abort(new Problem("timeout", `There was no answer within ${ms / 1000} s. ${advice}`, 504));
  }, ms);
  asker.addEventListener("abort", leave);
  try {
    return await Promise.race([stopped, work(stop.signal)]);
  } finally {
    clearTimeout(timer);
    asker.removeEventListener("abort", leave);
  }
}
