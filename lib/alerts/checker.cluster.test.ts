import { expect, onTestFinished, test } from "vitest";
import { openClusterStore } from "@/lib/store/elasticsearch/open";
import { openClusterState } from "@/lib/store/elasticsearch/state";
import { configFor, load, usePrefixes } from "@/lib/store/elasticsearch/testing/cluster";
import { Checker } from "./checker";
import { RULE_DRAFT, saveRule } from "./rules";
import { startReceiver } from "./testing/receiver";
import { at } from "./testing/watch";

const newPrefix = usePrefixes();

test("instances that watch a shipper's index and share their state notify once between them", async () => {
  const [prefix, receiver] = [newPrefix(), await startReceiver()];
  onTestFinished(receiver.stop);
  const requests = (minute, statusCode) =>
    Array.from({ length: 20 }, () => ({
      "@timestamp": new Date(at(minute)),
      service: "shop",
      url: "/cart",
      statusCode,
      durationMs: 9,
    }));
  await load(`${prefix}-logs`, [...requests(0, 500), ...requests(8, 200)]);
  const config = configFor(prefix, { state: "elasticsearch", webhooks: [{ name: "pager", url: receiver.url }] });
  const complaints = [];
  async function start() {
    const store = await openClusterStore(config, { writable: false });
    onTestFinished(() => store.close());
    return new Checker({ config, store, state: openClusterState(config) }, (message) => complaints.push(message));
  }
  const round = (minute) => async (checker) => {
    await checker.check(at(minute));
    await checker.deliver(at(minute));
  };
  const draft = RULE_DRAFT.parse({ name: "Failing", kind: "error-rate", threshold: 50, webhooks: ["pager"] });
  await saveRule(openClusterState(config), config, draft);

  const instances = await Promise.all([start(), start(), start()]);
  await Promise.all(instances.map(round(2)));
  for (const checker of instances) await round(3)(checker);
  for (const checker of instances) await checker.resign();
  await round(4)(await start());
  await round(10)(await start());

  expect(receiver.taken).toMatchObject([
    { status: "firing", value: 100 },
    { status: "recovered", value: 0 },
  ]);
  expect(complaints).toEqual([]);
});
