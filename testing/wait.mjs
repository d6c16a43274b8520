import { setTimeout as sleep } from "node:timers/promises";

const POLL_INTERVAL_MS = 100;

/**
 * Calls `probe` until its result is truthy, and returns that result.
 * @template T
 * @param {() => T | Promise<T>} probe
 */
export async function until(probe, timeoutMs = 120_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(POLL_INTERVAL_MS)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Timed out after ${timeoutMs} ms, waiting for: ${probe}`);
}
