import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { busyProgram, linesOf } from "@/lib/ingest/testing/crashes";
import { querying } from "@/lib/store/elasticsearch/testing/querying";
import { openStore, usePrefixes } from "@/lib/store/elasticsearch/testing/cluster";
import { startProxy } from "@/testing/proxy.mjs";
import { ES_URL } from "@/testing/cluster.mjs";
import { spawnSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";

const newPrefix = usePrefixes();

test("stores every line once, through 429s, dropped connections and kill -9", async () => {
  const [path, dataDir, prefix] = [join(tempFolder(), "cart.log"), tempFolder(), newPrefix()];
  let trouble;
  const proxy = await startProxy(ES_URL, {
    intercept(_, response) {
      if (trouble === "down") response.destroy();
      if (trouble === "busy") response.writeHead(429, { "content-type": "application/json" }).end('{"error":"busy"}');
      return trouble !== undefined;
    },
  });
  const follow = () =>
    spawnSpoor(["ingest", path, "--follow", "--es", proxy.url, "--index-prefix", prefix], { dataDir });
  const program = busyProgram(path);

  let follower = follow();
  const told = (text, times) => until(() => follower.output.stderr.split(text).length > times);
  await told("cart.log", 1);
  program.beginRotating();
  for (const [index, kind] of ["busy", "down"].entries()) {
    trouble = kind;
    await told("Waiting to try again", index + 1);
    trouble = undefined;
    await told("Storing again", index + 1);
  }
  await sleep(300);
  follower.child.kill("SIGKILL");
  await follower.exited;
  const written = program.stop();

  follower = follow();
  const store = await openStore(prefix);
  const stored = async () => linesOf((await querying(store).find()).map(({ raw }) => raw));
  await until(async () => (await stored()).length >= written.length);
  follower.child.kill("SIGTERM");
  expect([await follower.exited, await stored()]).toEqual([0, written]);
  await Promise.all([store.close(), proxy.close()]);
}, 180_000);
