import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE_MS } from "@/lib/time/units";
import { messageOf } from "@/lib/util/problem";
import { RuleChecker, type CheckerContext } from "./check/checker";

const LOADING_POLL_MS = 250;
const REPEAT_ERROR_AFTER_MS = 10 * MINUTE_MS;

/** Checks the rules every `alertInterval`, and sends notifications when they are due, until it is stopped. */
export function startAlerts(runtime: CheckerContext & { loading: boolean }): { stop(): Promise<void> } {
  const reportedAt = new Map<string, number>();
  const reportError = (message: string): void => {
    if (Date.now() - (reportedAt.get(message) ?? 0) < REPEAT_ERROR_AFTER_MS) return;
    if (reportedAt.size > 100) reportedAt.clear();
    reportedAt.set(message, Date.now());
    console.error(message);
  };
  const checker = new RuleChecker(runtime, reportError);
  const stopping = new AbortController();

  async function run(): Promise<void> {
    for (let checkAt = 0; !stopping.signal.aborted;) {
      try {
        // No rule is checked during the first load, since the lines that are not stored yet would look like a silence.
        if (runtime.loading) checkAt = Date.now() + LOADING_POLL_MS;
        else if (Date.now() >= checkAt) {
          // Jitter keeps instances that started together from colliding on the lease every time.
          checkAt = Date.now() + runtime.config.alertInterval * (0.95 + Math.random() / 20);
          await checker.check(Date.now());
        }
        await checker.deliver(Date.now());
      } catch (error) {
        reportError(`Alerts could not be checked: ${messageOf(error)}`);
      }
      const pauseMs = Math.max(10, Math.min(checkAt, checker.nextDeliveryAt) - Date.now());
      await sleep(pauseMs, undefined, { signal: stopping.signal }).catch(() => undefined);
    }
    await checker.shutDown();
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
