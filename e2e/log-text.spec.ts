import { expect, serveFiles, settled, test } from "./support/test";

/** Ends whatever it may be written into, and leaves an element that the test can find. */
const markup = (place) => `"'></title></script><i data-injected>${place}`;
const [SERVICE, ID] = [markup("service"), "<i/data-injected>id"];

const [REQUESTS, FIRST_FAILURE] = [600, 450];

/** One request a second. The last quarter fail, which gives the incident page something to say. */
function linesOf(second) {
  const failed = second >= FIRST_FAILURE;
  const common = {
    timestamp: new Date(Date.UTC(2026, 2, 4, 10, 0, second)).toISOString(),
    service: SERVICE,
    host: markup("host"),
    requestId: second === FIRST_FAILURE ? ID : `request-${second}`,
    version: markup(failed ? "new" : "old"),
  };
  const ended = {
    ...common,
    message: "done",
    method: "GET",
    url: `/${markup("path")}`,
    status: failed ? 500 : 200,
    duration: 5,
  };
  const stack = `TypeError: ${markup("error")}\n    at ${markup("frame")} (/app/pay.js:1:1)`;
  const fields = { userId: markup("user"), [markup("name")]: markup("value"), link: "javascript:void(0)" };
  return failed
    ? [{ ...common, ...fields, level: "error", message: `needle ${markup("message")}`, stack }, ended]
    : [ended];
}

test.use({ baseURL: undefined });

test("log text stays text on every page, and no page calls another host", async ({ page }, info) => {
  const lines = Array.from({ length: REQUESTS }, (_, second) => linesOf(second)).flat();
  const spoor = await serveFiles({ "shop.log": lines.map((line) => JSON.stringify(line)).join("\n") }, info);
  const { hash } = (await spoor.get("/api/errors")).groups[0];
  const { snapshot } = await spoor.get("/api/snapshots", {}, { method: "POST", body: JSON.stringify({ traceId: ID }) });
  const origins = new Set();
  page.on("request", (request) => origins.add(new URL(request.url()).origin));

  async function expectOnlyText(place) {
    await expect(page.locator("body"), page.url()).toContainText(`<i data-injected>${place}`, { useInnerText: true });
    await settled(page);
    await expect(page.locator("[data-injected], [href^='javascript:']"), page.url()).toHaveCount(0);
  }

  const shown = {
    "/": "service",
    "/traces": "service",
    [`/trace/${encodeURIComponent(ID)}`]: "message",
    [`/s/${snapshot.token}`]: "message",
    "/errors": "error",
    [`/errors/${hash}`]: "frame",
    [`/services/${encodeURIComponent(SERVICE)}`]: "service",
    "/incident": "service",
    "/sources": "service",
    "/search?q=needle": "message",
  };
  for (const [path, place] of Object.entries(shown)) {
    await page.goto(spoor.url + path);
    await expectOnlyText(place);
  }
  await page.locator("mark").first().click();
  await expectOnlyText("value");

  expect([...origins]).toEqual([spoor.url]);
  await spoor.stop();
});
