import { once } from "node:events";
import { appendFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { busyProgram, exportedLines, linesOf } from "@/lib/ingest/testing/crashes";
import { lines } from "@/lib/ingest/testing/loading";
import { runSpoor, spawnSpoor, startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";

const totalOf = async (server) => (await server.get("/api/search", { limit: 1 })).total;

test("sends its lines to a server that has the data folder, with the ids of a direct load", async () => {
  const [folder, dataDir] = [tempFolder({ "cart.log": lines(0, 2000) }), tempFolder()];
  expect((await runSpoor(["ingest", folder], { dataDir })).stderr).toMatch(/2,000 events/);
  const server = await startSpoor([], { dataDir });
  appendFileSync(join(folder, "cart.log"), lines(2000, 2500));
  const handed = await runSpoor(["ingest", folder], { dataDir });
  expect([handed.code, handed.stderr]).toEqual([0, expect.stringMatching(/2,500 events .* 2,000 stored before/)]);

  const piped = await runSpoor(["ingest", "-", "--to", server.url, "--service", "pay"], { input: lines(9000, 9003) });
  expect([piped.code, (await server.get("/api/search", { q: "service:pay" })).total]).toEqual([0, 3]);
  const forCloud = await runSpoor(["ingest", "-", "--es-cloud-id", "cut"], { input: lines(9003, 9005), dataDir });
  expect([forCloud.code, forCloud.stderr], "lines for a cluster are not handed to the server").toEqual([
    2,
    expect.stringContaining("not a Cloud ID"),
  ]);
  expect(await totalOf(server)).toBe(2503);

  await server.stop();
  const unreached = await runSpoor(["ingest", folder, "--to", server.url]);
  expect([unreached.code, unreached.stderr]).toEqual([1, expect.stringMatching(/cannot be reached \(ECONNREFUSED\)/)]);
}, 120_000);

test("says when the server that has the data folder will not show the lines", async () => {
  const cluster = createServer((_, response) => response.writeHead(503).end()).listen(0, "127.0.0.1");
  onTestFinished(() => void cluster.close());
  await once(cluster, "listening");
  const server = await startSpoor(["--es", `http://127.0.0.1:${cluster.address().port}`], { status: "degraded" });
  const { code, stderr } = await runSpoor(["ingest", "-"], { input: lines(0, 3), dataDir: server.dataDir });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/reads a cluster, so it will not show[^]*3 events/)]);
  await server.stop();
});

test("stores every line once, though it is killed again and again while files rotate", async () => {
  const [path, dataDir] = [join(tempFolder(), "cart.log"), tempFolder()];
  const program = busyProgram(path);
  for (const afterMs of [0, 130, 600, 1300]) {
    const { child, output, exited } = spawnSpoor(["ingest", path, "--follow"], { dataDir });
    await until(() => output.stderr.includes("cart.log"));
    program.beginRotating();
    await sleep(afterMs);
    child.kill("SIGKILL");
    await exited;
  }
  const written = program.stop();
  const server = await startSpoor([path, "--follow"], { dataDir });
  await until(async () => (await exportedLines(server)).length >= written.length);
  expect(await exportedLines(server)).toEqual(written);
  await server.stop();
}, 180_000);

test("waits for a server that is killed, and goes on when it is back", async () => {
  const [folder, dataDir] = [tempFolder({ "cart.log": lines(0, 5) }), tempFolder()];
  const start = () => startSpoor([], { dataDir, env: { SPOOR_DEMO: "false" } });
  let server = await start();
  const follower = spawnSpoor(["ingest", folder, "--follow"], { dataDir });
  await until(async () => (await totalOf(server)) === 5);
  await server.stop("SIGKILL");
  appendFileSync(join(folder, "cart.log"), lines(5, 10));
  await until(() => follower.output.stderr.includes("Waiting to try again"));
  server = await start();
  await until(async () => (await totalOf(server)) >= 10);
  follower.child.kill("SIGTERM");
  expect([await follower.exited, await exportedLines(server)]).toEqual([0, linesOf([lines(0, 10)])]);
  await server.stop();
}, 180_000);
