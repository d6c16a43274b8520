import { once } from "node:events";
import { connect, createServer } from "node:net";
import { runSpoor, startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { simulateFiles } from "@/lib/demo/simulate";
import { expect, test } from "./support/test";

/** The line to the real server, which the test can cut or freeze without taking it from the other tests. */
async function lineTo(target) {
  const sockets = new Set();
  let state = "cut";
  const server = createServer((near) => {
    sockets.add(near.on("error", () => undefined));
    if (state === "cut") near.resetAndDestroy();
    if (state !== "open") return;
    const far = connect(Number(target.port), target.hostname).on("error", () => near.destroy());
    sockets.add(far);
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  function set(next) {
    state = next;
    for (const socket of sockets) socket.destroy();
    sockets.clear();
  }
  return { url: `http://127.0.0.1:${server.address().port}`, set, close: () => (set("cut"), server.close()) };
}

test("panels name the fault, keep their last data as stale, and recover by themselves @cluster", async ({ page }, {
  project,
}) => {
  test.skip(project.name !== "cluster", "Only a cluster can be away.");
  test.slow();
  const cluster = new URL(process.env.SPOOR_TEST_ES_URL);
  const prefix = `faults${Date.now()}`;
  const own = ["--index-prefix", prefix, "--index", `${prefix}-*`];
  const { files } = simulateFiles({ from: Date.now() - 300_000, to: Date.now() - 10_000, requestsPerSecond: 0.5 });
  expect((await runSpoor(["ingest", tempFolder(files), "--es", cluster.href, ...own])).code).toBe(0);
  const line = await lineTo(cluster);
  const spoor = await startSpoor(["--es", line.url, ...own, "--query-timeout", "5s"], { status: "degraded" });
  const alerts = page.getByRole("main").getByRole("alert");
  const figures = page.getByRole("link", { name: "billing" }).first();

  await test.step("it starts while the cluster is down", async () => {
    await page.goto(`${spoor.url}/?refresh=5`);
    await expect(page.getByText("Store unreachable")).toBeVisible();
    await expect(alerts.first()).toContainText(new URL(line.url).host);
    expect((await fetch(`${spoor.url}/api/ready`)).status).toBe(503);
    line.set("open");
    await expect(figures).toBeVisible();
    await expect(alerts).toHaveCount(0);
  });
  for (const [state, reason] of [
    ["cut", new URL(line.url).host],
    ["frozen", "no answer within 5 s"],
  ]) {
    await test.step(`the line is ${state}`, async () => {
      line.set(state);
      await expect(alerts.filter({ hasText: "Stale" }).first()).toContainText(reason);
      await expect(figures).toBeVisible();
      line.set("open");
      await expect(alerts).toHaveCount(0);
    });
  }
  await spoor.stop();
  line.close();
  const { indices } = await (await fetch(new URL(`/_resolve/index/${prefix}-*`, cluster))).json();
  for (const { name } of indices) await fetch(new URL(name, cluster), { method: "DELETE" });
});
