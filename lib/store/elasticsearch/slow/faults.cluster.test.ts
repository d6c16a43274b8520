// The built command over a two-node cluster of its own, whose nodes are frozen, killed and started again.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startSpoor } from "@/testing/spoor.mjs";
import { until } from "@/testing/wait.mjs";
import { startEngine } from "@/testing/engines.mjs";
import { load, send } from "@/testing/cluster.mjs";

describe.runIf(process.env.SPOOR_TEST_SLOW)("a cluster in trouble", { timeout: 400_000 }, () => {
  const COUNT = 400;
  let engine, spoor;
  let searches = 0;
  const serve = (index, options) =>
    startSpoor(["--es", engine.url, "--index", index, "--query-timeout", "8s"], options);
  // Each search has a new range, so that no response comes from the cache.
  const search = (server = spoor) => server.get("/api/search", { from: ++searches, limit: 1000 });
  const isWhole = ({ total, events, warnings }) => total === COUNT && events.length === COUNT && !warnings.length;
  const health = async (server = spoor) => (await server.get("/api/health")).status;

  beforeAll(async () => {
    engine = await startEngine(undefined, { twoNodes: true, heap: "512m" });
    const documents = Array.from({ length: COUNT }, (_, i) => ({
      time: Date.parse("2026-03-04T10:00:00Z") + i,
      level: 30,
      msg: `line ${i}`,
    }));
    await load("copied", documents, { settings: { number_of_shards: 2, number_of_replicas: 1 } }, engine.url);
    await load(
      "single",
      documents,
      { settings: { number_of_shards: 2, number_of_replicas: 0, "routing.allocation.total_shards_per_node": 1 } },
      engine.url,
    );
    await send("GET", "/_cluster/health?wait_for_status=green&timeout=120s", undefined, engine.url);
    await send("POST", "/_refresh", undefined, engine.url);
    spoor = await serve("copied");
  }, 400_000);
  afterAll(() => Promise.all([spoor?.stop(), engine.stop()]));

  test("losing the data node loses nothing that has a replica, and gives a warning where there is none", async () => {
    const single = await serve("single");
    expect([isWhole(await search()), isWhole(await search(single))]).toEqual([true, true]);
    await engine.nodes[1].kill();
    expect(isWhole(await search())).toBe(true);
    const { total, events, warnings } = await search(single);
    await single.stop();
    expect([total > 0 && total < COUNT, events.length]).toEqual([true, total]);
    expect(warnings).toContainEqual({
      code: "shards_failed",
      message: expect.stringContaining("1 of 2 shards of single"),
    });
  });

  test("a frozen cluster gives an error in time, and is used again once it resumes", async () => {
    const [{ pid }] = engine.nodes;
    process.kill(-pid, "SIGSTOP");
    try {
      expect((await search()).error.message).toMatch(/time|longer/);
      await until(async () => (await health()) === "degraded");
    } finally {
      process.kill(-pid, "SIGCONT");
    }
    await until(async () => (await health()) === "ok" && isWhole(await search()));
  });

  test("a stopped cluster is named as the cause; Spoor starts meanwhile, and recovers by itself", async () => {
    await engine.nodes[0].kill();
    expect((await search()).error).toMatchObject({
      code: "store_unavailable",
      message: expect.stringContaining("refused the connection"),
    });
    const late = await serve("copied", { status: "degraded" });
    engine.nodes[0].start();
    await engine.ready(1, "red");
    for (const server of [spoor, late])
      await until(async () => (await health(server)) === "ok" && isWhole(await search(server)));
    await late.stop();
  });
});
