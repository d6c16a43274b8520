import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { FileState } from "@/lib/state/file-state";
import { addPanel, changeDashboard, createDashboard, exportDashboard, findDashboard } from "./dashboards";
import { dashboardDraftSchema, panelSchema } from "./schema";

const state = new FileState(tempFolder());
const panel = (title) => panelSchema.parse({ title, type: "top", by: "route" });
const create = () =>
  createDashboard(
    state,
    dashboardDraftSchema.parse({ name: "Café <b>", from: "now-6h", panels: [panel("First")] }),
    "root",
  );

test("an export imports as the same dashboard, with nothing of the old one's identity", async () => {
  const original = await create();
  const exported = exportDashboard(original);
  const copy = await createDashboard(state, dashboardDraftSchema.parse(JSON.parse(exported)));
  expect(exportDashboard(copy)).toBe(exported);
  expect(copy.id).not.toBe(original.id);
  expect(exported).not.toContain("root");
});

test("of two changes to one revision the second is refused, and added panels all stay", async () => {
  const opened = await create();
  const outcomes = await Promise.allSettled(
    ["A", "B"].map((name) => changeDashboard(state, opened.id, { ...opened, name })),
  );
  expect(outcomes).toMatchObject([{ status: "fulfilled" }, { reason: { status: 409 } }]);
  await Promise.all(["Second", "Third"].map((title) => addPanel(state, opened.id, panel(title))));
  const { name, panels } = await findDashboard(state, opened.id);
  expect([name, ...panels.map(({ title }) => title)]).toEqual(["A", "First", "Second", "Third"]);
});

test.each([
  [{ spoorDashboard: 2 }, "spoorDashboard: a newer Spoor"],
  [{ panels: undefined }, "panels: use a list"],
  [{ from: "yesterdayish" }, "from: use a time"],
  [{ panels: [{ title: "A", type: "gauge" }] }, "panels.0.type: use one of number"],
  [{ panels: [{ title: "A", type: "logs", query: "a:(" }] }, "panels.0.query: Expected"],
  [{ panels: [{ title: "A", type: "heatmap" }] }, "panels.0.field: name the field"],
  [{ panels: [{ title: "A", type: "top", by: "message" }] }, "panels.0.by: free text"],
  [
    { panels: [{ title: "A", type: "top", by: "a", metric: "p95", field: "b", display: "pie" }] },
    "panels.0.display: a pie",
  ],
])("an import with %j is refused with its reason", (fault, reason) => {
  const [{ path, message }] = dashboardDraftSchema.safeParse({ name: "Name", panels: [], ...fault }).error.issues;
  expect(`${path.join(".")}: ${message}`).toContain(reason);
});
