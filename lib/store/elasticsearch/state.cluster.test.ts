import { expect, onTestFinished, test } from "vitest";
import { addPanel, changeDashboard, createDashboard, findDashboard, listDashboards } from "@/lib/dashboards/dashboards";
import { panelSchema } from "@/lib/dashboards/schema";
import { openClusterState } from "./state";
import { configFor, usePrefixes } from "./testing/cluster";
import { startProxy } from "@/testing/proxy.mjs";
import { deleteUnder, ES_URL } from "@/testing/cluster.mjs";

const newPrefix = usePrefixes();
const DRAFT = { name: "Shop", query: "", panels: [] };
const panel = (title) => panelSchema.parse({ title, type: "number" });
const titlesOf = ({ panels }) => panels.map(({ title }) => title).sort();

test("of instances that change one revision of a dashboard at once, one is saved and the others are told", async () => {
  const prefix = newPrefix();
  const states = [1, 2, 3].map(() => openClusterState(configFor(prefix)));
  const opened = await createDashboard(states[0], DRAFT);
  const outcomes = await Promise.all(
    states.map((state, i) => changeDashboard(state, opened.id, { ...opened, name: `By ${i}` }).catch((error) => error)),
  );
  expect(outcomes.filter(({ code }) => code === "conflict")).toHaveLength(2);
  expect(await findDashboard(states[0], opened.id)).toEqual(outcomes.find(({ revision }) => revision === 2));

  await Promise.all(states.map((state, i) => addPanel(state, opened.id, panel(`Panel ${i}`))));
  expect(titlesOf(await findDashboard(states[0], opened.id))).toEqual(["Panel 0", "Panel 1", "Panel 2"]);
});

/** A state store whose first write is held back. `onWrite` gets a function that sends it on to the cluster. */
async function interceptedState(prefix, onWrite) {
  let met = false;
  const proxy = await startProxy(ES_URL, {
    intercept({ method, url, body }, response) {
      if (met || method !== "PUT" || !url.includes("/_doc/")) return false;
      const headers = { "content-type": "application/json" };
      void onWrite(() => fetch(ES_URL + url, { method, body, headers })).then(async (sent) =>
        sent ? response.writeHead(sent.status, headers).end(await sent.text()) : response.destroy(),
      );
      return (met = true);
    },
  });
  onTestFinished(proxy.close);
  return openClusterState(configFor(prefix, { es: proxy.url }));
}

test("a save that another instance makes between the check and the write is kept", async () => {
  const prefix = newPrefix();
  const other = openClusterState(configFor(prefix));
  const opened = await createDashboard(other, DRAFT);
  const rename = (state, name) => changeDashboard(state, opened.id, { ...opened, name });
  const state = await interceptedState(prefix, (send) => rename(other, "Theirs").then(send));
  await expect(rename(state, "Ours")).rejects.toMatchObject({ code: "conflict", status: 409 });
  expect(await findDashboard(other, opened.id)).toMatchObject({ name: "Theirs", revision: 2 });
});

test("a change does not bring back what another instance deleted meanwhile", async () => {
  const prefix = newPrefix();
  const other = openClusterState(configFor(prefix));
  const { id } = await createDashboard(other, DRAFT);
  const state = await interceptedState(prefix, (send) => other.delete("dashboard", id).then(send));
  await expect(addPanel(state, id, panel("Late"))).rejects.toMatchObject({ status: 404 });
  expect(await other.list("dashboard")).toEqual([]);
});

test("a change whose response was lost on the way is made once", async () => {
  const prefix = newPrefix();
  const { id } = await createDashboard(openClusterState(configFor(prefix)), DRAFT);
  const state = await interceptedState(prefix, async (send) => void (await send()));
  await addPanel(state, id, panel("Once"));
  expect(titlesOf(await findDashboard(state, id))).toEqual(["Once"]);
});

test("an index that was deleted under a running instance is created again with its mapping", async () => {
  const prefix = newPrefix();
  const state = openClusterState(configFor(prefix));
  const saved = { format: 1, id: "a", value: 1 };
  await state.put("alert-rule", saved);
  await deleteUnder(prefix);
  expect(await state.list("alert-rule")).toEqual([]);
  await state.put("alert-rule", saved);
  expect(await state.list("alert-rule")).toEqual([saved]);
});

test("a damaged document is left out of its list with a warning that names it", async () => {
  const prefix = newPrefix();
  const state = openClusterState(configFor(prefix));
  const { id } = await createDashboard(state, DRAFT);
  await fetch(`${ES_URL}/${prefix}-state/_doc/cut?refresh`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ kind: "dashboard", key: "cut", saved: "{" }),
  });
  const warnings = [];
  expect(await listDashboards(state, { warn: (warning) => warnings.push(warning) })).toMatchObject([{ id }]);
  expect(warnings).toEqual([{ code: "damaged_item", message: expect.stringContaining(`${prefix}-state/_doc/cut`) }]);
});
