import { expect, onTestFinished, test } from "vitest";
import { openClusterStore } from "@/lib/store/elasticsearch/open";
import { openClusterState } from "@/lib/store/elasticsearch/state";
import { configFor, usePrefixes } from "@/lib/store/elasticsearch/testing/cluster";
import { startProxy } from "@/testing/proxy.mjs";
import { ES_URL, load } from "@/testing/cluster.mjs";
import { RuleChecker } from "./checker";
import { saveRule } from "../rules/rules";
import { ruleDraftSchema } from "../rules/schema";
import { startReceiver } from "../testing/receiver";
import { at } from "../testing/watch";

const newPrefix = usePrefixes();

const requests = (minute, statusCode) =>
  Array(20).fill({ "@timestamp": new Date(at(minute)), service: "shop", url: "/cart", statusCode, durationMs: 9 });

const checkAt = (minute) => async (checker) => {
  await checker.check(at(minute));
  await checker.deliver(at(minute));
};

/** A shipper's index whose requests fail at first and then succeed, with a rule on it that is kept in the same cluster. */
async function watchCluster(es = ES_URL) {
  const [prefix, receiver] = [newPrefix(), await startReceiver()];
  onTestFinished(receiver.stop);
  await load(`${prefix}-logs`, [...requests(0, 500), ...requests(8, 200)]);
  const config = configFor(prefix, { es, state: "elasticsearch", webhooks: [{ name: "pager", url: receiver.url }] });
  const draft = ruleDraftSchema.parse({ name: "Failing", kind: "error-rate", threshold: 50, webhooks: ["pager"] });
  await saveRule(openClusterState(config), config, draft);
  const errors = [];
  async function start() {
    const store = await openClusterStore(config, { writable: false });
    onTestFinished(() => store.close());
    return new RuleChecker({ config, store, state: openClusterState(config) }, (message) => errors.push(message));
  }
  return { start, errors, sent: () => receiver.taken.map(({ status }) => status) };
}

test("instances that share their state notify once between them", async () => {
  const { start, errors, sent } = await watchCluster();
  const instances = await Promise.all([start(), start(), start()]);
  await Promise.all(instances.map(checkAt(2)));
  for (const checker of instances) await checkAt(3)(checker);
  for (const checker of instances) await checker.shutDown();
  await checkAt(4)(await start());
  await checkAt(10)(await start());
  expect([sent(), errors]).toEqual([["firing", "recovered"], []]);
});

test("a cluster that drops its connections is reported, and recovery waits for its return", async () => {
  let down = false;
  const proxy = await startProxy(ES_URL, { intercept: (_, response) => down && response.destroy() });
  onTestFinished(proxy.close);
  const { start, sent } = await watchCluster(proxy.url);
  const checker = await start();
  await checkAt(2)(checker);
  down = true;
  for (const minute of [10, 11]) await checkAt(minute)(checker);
  expect(sent()).toEqual(["firing", "unreachable"]);
  down = false;
  await checkAt(12)(checker);
  expect(sent().slice(2).sort()).toEqual(["reachable", "recovered"]);
});
