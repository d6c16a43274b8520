import { readFile } from "node:fs/promises";
import { expect, expectAccessible, settled, SHOP_RANGE, test } from "./support/test";

const AT_EDGE = "service:edge and kind:request";
const figure = (count) => count.toLocaleString("en");
const titlesOn = (page) => page.getByRole("heading", { level: 2 });

async function choose(page, menu, item) {
  await page.getByRole("button", { name: menu }).click();
  await page.getByRole("menuitem", { name: item }).click();
}

async function open(page, dashboard, view = SHOP_RANGE) {
  const { id } = (await (await page.request.post("/api/dashboards", { data: dashboard })).json()).dashboard;
  await page.goto(`/dashboards/${id}?${view}`);
  return id;
}

test("every type of panel draws, obeys the filter and leads to its events @cluster", async ({ page, shop }) => {
  const { requests, errors } = shop.truth.services.edge;
  const top = { type: "top", query: AT_EDGE, by: "route" };
  const panels = [
    { title: "Requests", type: "number", query: AT_EDGE },
    { title: "Over time", type: "series", by: "service" },
    { title: "Bars", ...top, metric: "p95", field: "durationMs" },
    { title: "Pie", ...top, display: "pie", size: 3 },
    { title: "Table", ...top, display: "table" },
    { title: "Spread", type: "heatmap", query: AT_EDGE, field: "durationMs" },
    { title: "Lines", type: "logs", size: 3 },
    { title: "Faults", type: "errors" },
    { title: "Health", type: "red" },
  ];
  await open(page, { name: "All types", panels });
  const panel = (name) => page.getByRole("region", { name, exact: true });
  await expect(panel("Requests").getByRole("link")).toHaveText(figure(requests));
  await expect(panel("Over time")).toContainText("shipping");
  await expect(panel("Bars").getByRole("listitem").first()).toContainText("/api/checkout");
  await expect(panel("Pie").locator(".recharts-sector")).toHaveCount(4);
  await expect(panel("Spread").locator("rect").first()).toBeVisible();
  await expect(panel("Lines").getByRole("listitem")).toHaveCount(3);
  await expect(panel("Faults")).toContainText("PricingException");
  await expect(panel("Health")).toContainText("Error rate");
  await settled(page);
  await expectAccessible(page);

  const filter = page.getByRole("combobox", { name: "Filter" });
  await filter.fill("status >= 500");
  await filter.press("Enter");
  await expect(panel("Requests").getByRole("link")).toHaveText(figure(errors));
  await expect(panel("Table")).not.toContainText("/api/search");
  const row = panel("Table").getByRole("row", { name: "/api/checkout" });
  const shown = Number(await row.getByRole("cell").nth(1).textContent());
  const link = new URL(await row.getByRole("link").getAttribute("href"), shop.url);
  expect((await shop.get("/api/search", Object.fromEntries(link.searchParams))).total).toBe(shown);
});

test("a dashboard is begun from a search, edited, exported and imported", async ({ page, shop }) => {
  const form = page.getByRole("dialog");
  await page.goto(`/search?${SHOP_RANGE}&q=level:error`);
  await page.getByRole("button", { name: "Add to a dashboard" }).click();
  await form.getByLabel("Dashboard").selectOption("A new dashboard");
  await form.getByLabel("Its name").fill("On call");
  await form.getByLabel("Split by").fill("service");
  await expect(form.locator("[data-preview]")).toContainText("orders");
  await expectAccessible(page);
  await form.getByRole("button", { name: "Add", exact: true }).click();
  await expect(form).toBeHidden();

  await page.getByRole("link", { name: "Dashboards" }).click();
  await page.getByRole("link", { name: "On call" }).click();
  await page.getByRole("button", { name: "Add panel" }).click();
  await form.getByRole("button", { name: "Number" }).click();
  await form.getByRole("combobox", { name: "Query" }).fill("service:orders and kind:request");
  await form.getByLabel("Title").fill("Orders");
  await form.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("region", { name: "Orders" })).toContainText(figure(shop.truth.services.orders.requests));
  await titlesOn(page).last().dragTo(titlesOn(page).first());
  await expect(titlesOn(page)).toHaveText(["Orders", "Events by service"]);
  await choose(page, "Actions for Orders", "Remove");
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(titlesOn(page)).toHaveText(["Orders", "Events by service"]);

  const downloading = page.waitForEvent("download");
  await choose(page, "Dashboard actions", "Export as JSON");
  const buffer = await readFile(await (await downloading).path());
  await choose(page, "Dashboard actions", "Delete");
  await form.getByRole("button", { name: "Delete" }).click();
  await expect(page.getByRole("heading", { name: "Dashboards" })).toBeVisible();
  await expect(page.getByRole("link", { name: "On call" })).toBeHidden();
  const pick = (content) =>
    page.locator("input[type=file]").setInputFiles({ name: "a.json", mimeType: "application/json", buffer: content });
  await pick(buffer.subarray(0, 40));
  await expect(page.getByText("a.json is not JSON")).toBeVisible();
  await pick(buffer);
  await expect(titlesOn(page)).toHaveText(["Orders", "Events by service"]);
});

test("a dashboard opens with its saved view, fills the screen, and keeps another's change", async ({ page, shop }) => {
  const panels = [{ title: "Requests", type: "number", query: AT_EDGE }];
  const id = await open(page, { name: "Wall", panels }, `${SHOP_RANGE}&q=status>=500`);
  await choose(page, "Dashboard actions", "Open with this filter and range");
  await expect(page.getByText("now opens with")).toBeVisible();
  await page.goto(`/dashboards/${id}?full=true`);
  await expect(page.getByRole("region", { name: "Requests" }).getByRole("link")).toHaveText(
    figure(shop.truth.services.edge.errors),
  );
  await expect(page).toHaveURL(/from=2026-03-04/);
  await expect(page.getByRole("button", { name: "Add panel" })).toBeHidden();
  await page.keyboard.press("Escape");
  await expect(page.getByRole("button", { name: "Add panel" })).toBeVisible();

  await choose(page, "Actions for Requests", "Edit");
  await page.getByLabel("Title").fill("Mine");
  await page.request.post(`/api/dashboards/${id}/panels`, { data: { title: "Theirs", type: "logs" } });
  const reloaded = page.waitForResponse(
    (response) => response.url().endsWith(id) && response.request().method() === "GET",
  );
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("saved elsewhere")).toBeVisible();
  await reloaded;
  await page.getByRole("button", { name: "Save" }).click();
  await expect(titlesOn(page)).toHaveText(["Mine", "Theirs"]);
});
