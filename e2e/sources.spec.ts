import { startSpoor } from "@/testing/spoor.mjs";
import { simulateFiles } from "@/lib/demo/simulate";
import { deleteUnder, ES_URL } from "@/testing/cluster.mjs";
import { startProxy, writesAmong } from "@/testing/proxy.mjs";
import { shipDecoded } from "@/lib/store/elasticsearch/testing/shippers";
import { expect, expectAccessible, serveFiles, settled, SHOP, test } from "./support/test";

test("sources shows each file's volume, its unread lines and its leaks, and leads to them", async ({ page }, info) => {
  const lines = [
    '{"time":"2026-03-04T10:00:00Z","level":30,"msg":"started"}',
    '{"time":"2026-03-04T10:00:01Z","level":30,"msg":"mailed ann@example.com"}',
    '{"time":"2026-03-04T10:00:02Z","level":30,"msg":"done"}',
    "~~~ noise ~~~",
  ];
  const spoor = await serveFiles({ "cart.app.log": lines.join("\n") }, info);
  await page.goto(`${spoor.url}/sources`);
  await expect(page.getByRole("row", { name: /cart\.app\.log/ })).toContainText(/4\s*25/);
  await expectAccessible(page);
  await page.getByRole("link", { name: "email 1 line" }).click();
  await expect(page.getByText("mailed [redacted email]").first()).toBeVisible();
  await spoor.stop();
});

test("browsing every page of somebody's indices shows what was detected, and writes nothing @cluster", async ({
  page,
}, info) => {
  test.skip(info.project.name !== "cluster");
  test.slow();
  const prefix = `e2e${crypto.randomUUID().slice(0, 8)}`;
  const { files, truth } = simulateFiles({ from: SHOP.from, to: SHOP.from + 120_000, incident: "bad-release" });
  await shipDecoded(prefix, files);
  const proxy = await startProxy(ES_URL);
  const spoor = await startSpoor(["--es", proxy.url, "--index", `${prefix}-*`]);
  try {
    const [{ hash }] = (await spoor.get("/api/errors")).groups;
    const details = [`/trace/${truth.samples.checkout[0].id}`, `/errors/${hash}`, "/services/web"];
    for (const path of [
      "/",
      "/search",
      "/traces",
      "/errors",
      ...details,
      "/incident",
      "/dashboards",
      "/alerts",
      "/sources",
    ]) {
      expect((await page.goto(spoor.url + path)).status(), path).toBe(200);
      await settled(page);
      await expect(page.getByRole("main").getByRole("alert"), path).toHaveCount(0);
    }
    await page.getByText(`${prefix}-web`, { exact: true }).click();
    await expect(page.getByRole("row", { name: /request id req_id text with \.keyword/ })).toContainText("cluster");
    await expectAccessible(page);
    expect(proxy.requests.length).toBeGreaterThan(20);
    expect(writesAmong(proxy.requests)).toEqual([]);
  } finally {
    await Promise.all([spoor.stop(), proxy.close(), deleteUnder(prefix)]);
  }
});
