import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { configOf } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { FileState } from "@/lib/state/file-state";
import { eventsOf, storeWith } from "@/lib/store/testing/stores";
import { readAlertsOverview } from "../overview";
import { RuleChecker } from "../check/checker";
import { saveRule } from "../rules/rules";
import { ruleDraftSchema } from "../rules/schema";
import { startReceiver } from "./receiver";

export const START = Date.UTC(2026, 2, 3, 9);
export const at = (minutes) => START + minutes * 60_000;

/** The object, with calls that fail, hang or warn while `faults` says `down`, `hangs` or `warning`. */
function breakable(target, faults) {
  return new Proxy(target, {
    get(object, name) {
      if (typeof object[name] !== "function") return object[name];
      return async (...args) => {
        if (faults.down) throw new Problem("store_unavailable", "The cluster does not answer.", 503);
        const signal = args.at(-1)?.signal;
        if (faults.hangs && signal) await sleep(60_000, undefined, { signal });
        if (faults.warning) args[1]?.warn?.(faults.warning);
        return object[name](...args);
      };
    },
  });
}

/** A real store, state folder and webhook around one rule, with a clock that the test sets in minutes. */
export async function watch(draft, settings = {}) {
  const [receiver, realStore] = await Promise.all([startReceiver(), storeWith({})]);
  onTestFinished(() => (receiver.stop(), realStore.close()));
  const { format, ...rest } = settings;
  const webhooks = [{ name: "pager", url: receiver.url, format }];
  const config = configOf({ webhooks, publicUrl: "https://spoor.example/", tz: "UTC", ...rest });
  const faults = { store: {}, state: {} };
  const [store, state] = [breakable(realStore, faults.store), breakable(new FileState(tempFolder()), faults.state)];
  const rule = await saveRule(state, config, ruleDraftSchema.parse({ name: "Rule", webhooks: ["pager"], ...draft }));
  const errors = [];
  const start = () => new RuleChecker({ store, state, config }, (message) => errors.push(message));
  const first = start();
  let written = 0;
  return {
    receiver,
    config,
    faults,
    state,
    rule,
    errors,
    start,
    checker: first,
    sent: () => receiver.taken.map(({ status }) => status),
    overview: (minutes) => readAlertsOverview({ state, config }, at(minutes)),
    async checkAt(minutes, checker = first) {
      await checker.check(at(minutes));
      await checker.deliver(at(minutes));
    },
    log(minutes, count, fields = {}) {
      const line = () => JSON.stringify({ time: at(minutes), level: "info", msg: "done", n: written++, ...fields });
      return realStore.append(eventsOf("shop.app.log", Array.from({ length: count }, line).join("\n")));
    },
  };
}
