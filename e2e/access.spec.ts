import { once } from "node:events";
import { createServer } from "node:http";
import { auditOf } from "@/lib/auth/testing/audit";
import { startWithProvider } from "@/lib/auth/testing/provider";
import { startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { freePort } from "@/testing/net.mjs";
import { ensureNginx, startNginx } from "./support/nginx";
import { expect, expectAccessible, settled, test } from "./support/test";

const line = (message) =>
  `${JSON.stringify({ timestamp: new Date().toISOString(), level: "error", requestId: "request-1", service: "shop", message })}\n`;
const logs = () => tempFolder({ "shop.log": line("the till is jammed") });

test.use({ ignoreHTTPSErrors: true, baseURL: undefined });

test("a shared link survives single sign-on, and a viewer is offered no changes", async ({ page }) => {
  const spoor = await startWithProvider([logs()]);
  spoor.openProvider();
  spoor.signedIn.account = "ben";
  const link = `${spoor.url}/errors?q=jammed&sort=newest#top`;
  await page.goto(link);
  await page.getByRole("button", { name: "Continue with single sign-on" }).click();
  await expect(page).toHaveURL(link);
  await page.getByRole("link", { name: "the till is jammed" }).click();
  await expect(page.getByRole("region", { name: "Occurrences" })).toBeVisible();
  await expect(page.getByRole("button", { name: "Resolve" })).toHaveCount(0);

  await page.getByRole("button", { name: "Log out (ben@example.com)" }).click();
  await expect(page).toHaveURL(/\/login/);
  expect((await page.request.get(`${spoor.url}/api/search`)).status()).toBe(401);
  await spoor.stop();
});

test("behind nginx with TLS: a password, a large shipment, live tail, a change and a snapshot", async ({
  page,
  context,
}) => {
  const nginx = ensureNginx();
  test.skip(!nginx && !process.env.CI, "Install nginx to run this test.");
  const port = await freePort();
  const publicUrl = `https://localhost:${port}`;
  const token = "0123456789abcdef";
  const settings = {
    publicUrl,
    password: "correct horse",
    trustedProxies: ["127.0.0.1"],
    ingestTokens: [`shipper:${token}`],
  };
  const spoor = await startSpoor([logs()], { config: JSON.stringify(settings) });
  const stopNginx = await startNginx(nginx, port, spoor.url);
  const ship = (data) =>
    page.request.post(`${publicUrl}/api/ingest`, { data, headers: { authorization: `Bearer ${token}` } });
  try {
    await page.goto(`${publicUrl}/search?q=till`);
    await page.getByLabel("Password").fill("wrong horse");
    await page.getByRole("button", { name: "Log in" }).click();
    await expect(page.getByText("That is not the password.")).toBeVisible();
    await expectAccessible(page);
    await page.getByLabel("Password").fill("correct horse");
    await page.getByRole("button", { name: "Log in" }).click();
    await expect(page.getByText("is jammed").first()).toBeVisible();
    expect(await context.cookies()).toMatchObject([{ secure: true, httpOnly: true }]);

    const polled = page.waitForResponse(/\/api\/tail/);
    await page.getByRole("button", { name: /Live/ }).click();
    await polled;
    await expect(await ship(line("the till is on fire"))).toBeOK();
    await expect(page.getByText("is on fire").first()).toBeVisible();
    await expect(await ship(`${"padding ".repeat(1000)}\n`.repeat(200))).toBeOK();

    await page.goto(`${publicUrl}/errors?q=jammed`);
    await page.getByRole("link", { name: "the till is jammed" }).click();
    await page.getByRole("button", { name: "Ignore", exact: true }).click();
    await page.getByRole("button", { name: "Ignore group" }).click();
    await expect(page.getByText(/Ignored by editor/)).toBeVisible();
    expect(auditOf(spoor).at(-1)).toMatchObject({
      action: "change",
      requestId: expect.stringMatching(/^[0-9a-f]{32}$/),
    });

    const shared = await page.request.post(`${publicUrl}/api/snapshots`, { data: { traceId: "request-1" } });
    const link = `${publicUrl}/s/${(await shared.json()).snapshot.token}`;
    await page.goto("about:blank");
    await context.clearCookies();
    const refused = [];
    page.on("response", (response) => response.status() === 401 && refused.push(response.url()));
    await page.goto(link);
    await expect(page.getByText("the till is jammed").first()).toBeVisible();
    await settled(page);
    expect([page.url(), refused]).toEqual([link, []]);
  } finally {
    stopNginx();
    await spoor.stop();
  }
});

test("with no login, a page on another port can link to Spoor but cannot send to it", async ({ page }) => {
  const spoor = await startSpoor([logs()]);
  const other = createServer((_, response) =>
    response.setHeader("content-type", "text/html").end(`<a href="${spoor.url}/errors">Errors</a>`),
  );
  await once(other.listen(0, "127.0.0.1"), "listening");
  await page.goto(`http://127.0.0.1:${other.address().port}`);
  const send = ([url, body]) => fetch(url, { method: "POST", mode: "no-cors", body }).catch(() => undefined);
  await page.evaluate(send, [`${spoor.url}/api/ingest`, line("sent by another page")]);
  expect(await spoor.get("/api/search")).toMatchObject({ total: 1 });
  await page.getByRole("link").click();
  await expect(page.getByRole("link", { name: "the till is jammed" })).toBeVisible();
  other.close();
  await spoor.stop();
});
