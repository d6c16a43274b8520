import { expect, settled, test } from "./support/test";

/** What a colleague sees at the link that Share copies: another browser, which remembers nothing. */
async function expectSharedView({ page, browser }, check) {
  await check(page);
  await page.evaluate(() => navigator.clipboard.writeText(""));
  await page.getByRole("button", { name: "Share", exact: true }).click();
  const copied = () => page.evaluate(() => navigator.clipboard.readText());
  await expect.poll(copied).toContain(new URL(page.url()).pathname);
  const colleague = await browser.newContext();
  const theirs = await colleague.newPage();
  await theirs.goto(await copied());
  await check(theirs);
  await colleague.close();
}

test("from a pasted id to its timeline, the failing span's error group and the service's charts @cluster", async ({
  page,
  browser,
  shop,
}) => {
  const [request] = shop.truth.samples.affected;
  const { suspect } = shop.truth.incident;
  const { spans } = await shop.get(`/api/traces/${request.id}`);
  const cause = spans.findLast((span) => span.service === suspect && span.error);

  await page.goto("/");
  await settled(page);
  await page.evaluate((text) => navigator.clipboard.writeText(text), `X-Request-ID: ${request.id}`);
  await page.getByRole("combobox", { name: "Request id or query" }).press("ControlOrMeta+v");
  await expect(page).toHaveURL(`/trace/${request.id}`);
  await page.getByRole("button", { name: "Show the span" }).click();
  await expectSharedView({ page, browser }, async (view) => {
    await expect(view.getByRole("heading", { level: 1 })).toContainText(String(request.status));
    await expect(view.getByRole("region", { name: "Summary" })).toContainText(suspect);
    for (const service of request.services) await expect(view.getByRole("tree")).toContainText(service);
    await expect(view.getByRole("treeitem", { selected: true })).toContainText(suspect);
  });

  await page.getByRole("link", { name: "Error group" }).click();
  await expect(page).toHaveURL(new RegExp(`/errors/${cause.error.hash}`));
  await expectSharedView({ page, browser }, async (view) => {
    await expect(view.getByRole("heading", { level: 1 })).toContainText(cause.error.type.split(".").at(-1));
    await expect(view.getByRole("link", { name: suspect, exact: true }).first()).toBeVisible();
  });

  await page.getByRole("link", { name: suspect, exact: true }).first().click();
  await expect(page).toHaveURL(new RegExp(`/services/${suspect}`));
  const { services } = await shop.get("/api/red", Object.fromEntries(new URL(page.url()).searchParams));
  const { requests } = services.find(({ service }) => service === suspect);
  await expectSharedView({ page, browser }, async (view) => {
    await expect(view.getByRole("heading", { level: 1 })).toContainText(suspect);
    for (const chart of ["Requests per second", "Error rate", "Duration"])
      await expect(view.getByRole("heading", { name: chart }).first()).toBeVisible();
    await expect(view.locator(".recharts-surface").nth(2)).toBeVisible();
    await expect(view.getByRole("main")).toContainText(requests.toLocaleString("en"));
  });
});

test("a pasted id's trace is looked up once, and still names the tab", async ({ page, shop }) => {
  const [{ id, method }] = shop.truth.samples.affected;
  await page.goto("/");
  await settled(page);
  const asked = [];
  page.on("request", (request) => asked.push(new URL(request.url()).pathname));
  // The look-up of a bare id does not wait to hear that it is one.
  const traceAsked = page.waitForRequest(`**/api/traces/${id}`);
  await page.route("**/api/locate?*", (route) => traceAsked.then(() => route.continue()));
  await page.getByRole("combobox", { name: "Request id or query" }).fill(id);
  await page.keyboard.press("Enter");
  await expect(page).toHaveTitle(new RegExp(`^${method} /api/.*: 5\\d\\d in .* · Spoor$`));
  await settled(page);
  expect(asked.filter((path) => path === `/api/traces/${id}`)).toHaveLength(1);
  // A preview would mean that the server had looked the trace up as well.
  await expect(page.locator("meta[property='og:title']")).toHaveCount(0);
  await page.goBack();
  await expect(page).toHaveTitle("Overview · Spoor");
});

test("pages go to where the data is, and say so", async ({ page }) => {
  await page.goto("/search");
  await expect(page.getByText(/Nothing was logged in the last hour/)).toContainText("Mar 4");
  await expect(page.getByRole("gridcell").first()).toBeVisible();
});
