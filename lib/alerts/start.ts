import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@/lib/util/problem";
import { RuleChecker, type CheckerContext } from "./check/checker";

const LOADING_POLL_MS = 250;
const REPEAT_ERROR_AFTER_MS = 10 * 60_000;

/** Checks the rules every `alertInterval`, and sends notices as they fall due, until stopped. */
export function startAlerts(runtime: CheckerContext & { loading: boolean }): { stop(): Promise<void> } {
  const complainedAt = new Map<string, number>();
  const complain = (message: string): void => {
    if (Date.now() - (complainedAt.get(message) ?? 0) < REPEAT_ERROR_AFTER_MS) return;
    if (complainedAt.size > 100) complainedAt.clear();
    complainedAt.set(message, Date.now());
    console.error(message);
  };
  const checker = new RuleChecker(runtime, complain);
  const stopping = new AbortController();

  async function run(): Promise<void> {
    for (let checkAt = 0; !stopping.signal.aborted;) {
      try {
        // Files that are half loaded would look like a silence.
        if (runtime.loading) checkAt = Date.now() + LOADING_POLL_MS;
        else if (Date.now() >= checkAt) {
          // A little jitter keeps instances that began together from claiming the lease in step for ever.
          checkAt = Date.now() + runtime.config.alertInterval * (0.95 + Math.random() / 20);
          await checker.check(Date.now());
        }
        await checker.deliver(Date.now());
      } catch (error) {
        complain(`Alerts could not be checked: ${messageOf(error)}`);
      }
      const pauseMs = Math.max(10, Math.min(checkAt, checker.nextDeliveryAt) - Date.now());
      await sleep(pauseMs, undefined, { signal: stopping.signal }).catch(() => undefined);
    }
    await checker.resign();
  }

  const running = run();
  return {
    stop() {
      stopping.abort();
      checker.interrupt();
      return running;
    },
  };
}
