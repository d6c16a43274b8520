import { expect, onTestFinished, test } from "vitest";
import { startSpoor } from "@/testing/spoor.mjs";
import { until } from "@/testing/wait.mjs";

test("the demo holds an hour with one incident, in the server's zone, and goes on live", async () => {
  const spoor = await startSpoor(["demo"], { env: { SPOOR_TZ: "America/Sao_Paulo" } });
  onTestFinished(() => spoor.stop());
  const loadedAt = String(Date.now());
  const count = async (params) => (await spoor.get("/api/search", { ...params, limit: 1 })).total;

  expect(await count({ from: "now-70m", to: "now" })).toBeGreaterThan(55_000);
  expect([await count({ to: "now-70m" }), await count({ from: "now+1m" }), await count({ q: "format:plain" })]).toEqual(
    [0, 0, 0],
  );
  expect((await spoor.get("/api/explain", { from: "now-1h", to: "now" })).suspect.service).toBe("orders");
  await until(() => count({ from: loadedAt, q: "service:orders" }));

  const { rules } = await until(async () => {
    const overview = await spoor.get("/api/alerts");
    return overview.rules.every(({ state }) => state !== "waiting") && overview;
  });
  expect(
    rules
      .filter(({ state }) => state === "firing")
      .map(({ kind }) => kind)
      .sort(),
  ).toEqual(["burn-rate", "error-rate", "new-error"]);
  const [{ panels }] = (await spoor.get("/api/dashboards")).dashboards;
  for (const panel of panels.filter(({ query }) => query))
    expect(await count({ q: panel.query }), panel.title).toBeGreaterThan(0);
}, 300_000);
