import { startReceiver } from "@/lib/alerts/testing/receiver";
import { simulateFiles } from "@/lib/demo/simulate";
import { expect, expectAccessible, serveFiles, settled, test as base } from "./support/test";

/** A shop whose incident is going on now, and a webhook of its own. */
const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  watched: async ({}, use, info) => {
    const receiver = await startReceiver();
    const to = Date.now();
    const { files, truth } = simulateFiles({
      from: to - 15 * 60_000,
      to,
      requestsPerSecond: 1,
      incident: "bad-release",
    });
    const config = `alertInterval: 1s\nwebhooks: [{ name: pager, url: "${receiver.url}" }]`;
    const spoor = await serveFiles(files, info, { config });
    await use({ ...spoor, receiver, truth });
    await spoor.stop();
    receiver.stop();
  },
  baseURL: ({ watched }, use) => use(watched.url),
});

test("a rule made on the page notifies a webhook, whose link names the cause @cluster", async ({ page, watched }) => {
  test.slow();
  const { receiver, truth } = watched;
  const told = () => receiver.taken.map(({ status }) => status);
  await page.goto("/alerts");
  const objective = page.getByRole("listitem", { name: "Availability" });
  await expect(objective).toContainText(
    `${truth.services.edge.errors} missed of ${truth.services.edge.requests} requests`,
  );

  await page.getByRole("button", { name: "New rule" }).click();
  const form = page.getByRole("dialog");
  await form.getByLabel("Name").fill("Checkout <b>fails</b>");
  await form.getByRole("combobox", { name: "Query" }).fill("route:/api/checkout");
  await form.getByLabel("Over the last").fill("10m");
  await expect(form).toContainText(/It would fire now\..*in the last 10m/);
  await expectAccessible(page);
  await form.getByRole("button", { name: "Save" }).click();
  await page.goto("about:blank");
  await expect.poll(told).toEqual(["firing"]);

  await page.goto(receiver.taken[0].url);
  await expect(page.getByRole("main")).toContainText(truth.incident.causes[0].value, { timeout: 90_000 });

  await page.goto("/alerts");
  const rule = page.getByRole("listitem", { name: "Checkout <b>fails</b>" });
  const choose = async (action) => {
    await rule.getByRole("button", { name: "Actions" }).click();
    await page.getByRole("menuitem", { name: action }).click();
  };
  await expect(rule).toContainText("Firing");
  await expect(page.getByRole("region", { name: "History" })).toContainText("Sent to pager");
  await choose("Mute for 1 hour");
  await expect(rule).toContainText("Muted");
  await settled(page);
  await expectAccessible(page);

  await choose("Edit");
  await form.getByLabel("Threshold").fill("90");
  await form.getByRole("button", { name: "Save" }).click();
  await expect(rule).toContainText(/OK.*Muted/);
  await page.getByRole("button", { name: "Send a test" }).click();
  await expect.poll(told).toEqual(["firing", "recovered", "test"]);

  await choose("Delete");
  await form.getByRole("button", { name: "Delete" }).click();
  await expect(page.getByText("No rules yet")).toBeVisible();
});
