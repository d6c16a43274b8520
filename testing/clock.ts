import { onTestFinished, vi } from "vitest";

/** Lets a test move this process's clocks forward, so that it need not wait for something to expire. Timers stay real. */
export function useSkippingClock(): (ms: number) => void {
  let skippedMs = 0;
  for (const clock of [Date, performance] as { now(): number }[]) {
    const realNow = clock.now.bind(clock);
    const spy = vi.spyOn(clock, "now").mockImplementation(() => realNow() + skippedMs);
    onTestFinished(() => spy.mockRestore());
  }
  return (ms) => void (skippedMs += ms);
}
