import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { event } from "../testing/sample-events";
import { openClusterState } from "./state";
import { querying } from "./testing/querying";
import { configFor, openStore, usePrefixes } from "./testing/cluster";
import { load, send } from "@/testing/cluster.mjs";

const newPrefix = usePrefixes();
const fixture = (name) => JSON.parse(readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8"));

async function writer(prefix, writable = true) {
  const store = await openStore(prefix, { writable });
  onTestFinished(() => store.close());
  return querying(store);
}

test("writes ECS names, under a mapping that no line changes", async () => {
  const prefix = newPrefix();
  const { store } = await writer(prefix);
  const mapping = async () => Object.values(await send("GET", `/${prefix}-events-2026.03.09/_mapping`));
  await store.append([event(0, { level: "warn", traceId: "t-1", http: { status: 404 }, durationMs: 2 })]);
  const before = await mapping();
  await store.append(
    [{ a: 1 }, { "a.b": "x" }, { _id: true, "": "", "a..": [1, "z"] }, { ["n".repeat(40_000)]: 1 }].map((fields, i) =>
      event(i + 1, { fields }),
    ),
  );
  await store.refresh();
  expect(await mapping()).toEqual(before);
  const { hits } = await send("POST", `/${prefix}-*/_search`, { query: { term: { "trace.id": "t-1" } } });
  expect(hits.hits[0]._source).toMatchObject({
    log: { level: "warn" },
    service: { name: "shop" },
    http: { response: { status_code: 404 } },
    event: { duration: 2e6 },
  });
});

test("is read together with others' indices, and deletes none of those", async () => {
  const prefix = newPrefix();
  await load(`${prefix}-events-theirs`, [{ time: "2020-01-01T00:00:00Z", level: "info", msg: "theirs", reqId: "t-1" }]);
  const cluster = await writer(prefix);
  await cluster.store.append([event(0, { traceId: "t-1" })]);
  await cluster.store.refresh();
  expect(await cluster.messages("traceId:t-1")).toEqual(["theirs", "line 0"]);
  await cluster.store.deleteBefore(Date.parse("2030-01-01"));
  expect(await cluster.messages("")).toEqual(["theirs"]);
});

test("an item that the cluster refuses for now fails the batch, which can be sent again", async () => {
  const prefix = newPrefix();
  const { store } = await writer(prefix);
  await store.append([event(0)]);
  const block = (on) => send("PUT", `/${prefix}-events-2026.03.09/_settings`, { "index.blocks.write": on });
  const batch = [event(1), event(4000)];
  await block(true);
  await expect(store.append(batch)).rejects.toMatchObject({ code: "store_unavailable" });
  await block(false);
  expect(await store.append(batch)).toEqual({ stored: 1, duplicates: 1 });
});

test("opens an index of format 1", async () => {
  const { mappings, id, document, event: expected } = fixture("format-1.json");
  const prefix = newPrefix();
  await send("PUT", `/${prefix}-events-2026.03.09`, { mappings });
  await send("PUT", `/${prefix}-events-2026.03.09/_doc/${id}?refresh=true`, document);
  const cluster = await writer(prefix, false);
  expect(await cluster.find("traceId:req-one and amount>12 and tags:green and cart and status:503")).toEqual([
    expected,
  ]);
});

test("finds a span, process and thread in an index of format 1, in its old lines and in those that it takes now", async () => {
  const [{ mappings }, document] = [fixture("format-1.json"), fixture("format-1-span.json")];
  const prefix = newPrefix();
  await load(`${prefix}-events-2026.03.09`, [document], { mappings });
  const cluster = await writer(prefix);
  const span = { spanId: "00f067aa0ba902b7", pid: "22", thread: "exec-1" };
  const fields = { spanId: span.spanId, pid: 22, thread_name: span.thread };
  // The second is of the next day, whose index is new.
  await cluster.store.append([event(1, { span, fields }), event(4000, { span, fields }), event(2)]);
  await cluster.store.refresh();
  const found = await cluster.find("spanId:00F067aa0ba902b7 and pid:22 and thread:exec-*");
  expect(found.map((line) => line.span)).toEqual([span, span, span]);
  expect(await cluster.counts("", "thread", "spanId")).toEqual({ "exec-1,00f067aa0ba902b7": 3 });
});

/** A store as a later Spoor would open it, whose table of core fields has these rows too. */
async function writerWithRows(prefix, rows) {
  vi.resetModules();
  onTestFinished(() => void vi.resetModules());
  const { CORE_FIELDS, CORE_NAMES } = await import("@/lib/event/core-fields");
  Object.assign(CORE_FIELDS, rows);
  CORE_NAMES.push(...Object.keys(rows));
  const store = await (await import("./open")).openClusterStore(configFor(prefix), { writable: true });
  onTestFinished(() => store.close());
  return (await import("./testing/querying")).querying(store);
}

test("a new core field is searched in old, current and new indices, and mapped in the last two", async () => {
  const prefix = newPrefix();
  const times = [Date.now() - 2 * 86_400_000, Date.now(), Date.now() + 2 * 86_400_000];
  const earlier = await writer(prefix);
  await earlier.store.append([event(0, { time: times[0] }), event(1, { time: times[1] })]);
  const later = await writerWithRows(prefix, {
    tenant: { type: "keyword", path: "organization.id" },
    risk: { type: "number", path: "event.risk_score" },
    note: { type: "text", path: "spoor.note" },
  });
  await later.store.append(
    times.map((time, i) => event(2 + i, { time, tenant: "Acme", risk: 3 - i, note: "On hold" })),
  );
  await later.store.refresh();
  const sorted = await later.messages('tenant:acme and risk>0 and note:"on hold"', {
    sortBy: { field: "risk", descending: false },
  });
  expect(sorted).toEqual(["line 4", "line 3", "line 2"]);
  expect(await later.counts("", "tenant", "risk")).toEqual({ "Acme,1": 1, "Acme,2": 1, "Acme,3": 1 });
  const query = {
    bool: { filter: [{ term: { "organization.id": "Acme" } }, { exists: { field: "event.risk_score" } }] },
  };
  expect((await send("POST", `/${prefix}-*/_search`, { query })).hits.total.value).toBe(2);
});

test("neither reads nor writes what a newer Spoor made", async () => {
  const prefix = newPrefix();
  const { store } = await writer(prefix);
  await store.append([event(0)]);
  const _meta = { spoor: { format: 99 } };
  await send("PUT", `/${prefix}-events-2026.03.09/_mapping`, { _meta });
  await send("PUT", `/_index_template/${prefix}-events`, { index_patterns: [`${prefix}-events-*`], _meta });
  const later = await writer(prefix);
  await expect(later.count()).rejects.toMatchObject({ code: "newer_format" });
  await expect(later.store.append([event(1)])).rejects.toMatchObject({ code: "newer_format" });
});

test("keeps saved items where a second Spoor finds them at once, and apart from the logs", async () => {
  const prefix = newPrefix();
  const [state, other] = [openClusterState(configFor(prefix)), openClusterState(configFor(prefix))];
  expect([await state.get("search", "a/b"), await state.list("search"), await state.delete("search", "a/b")]).toEqual([
    undefined,
    [],
    false,
  ]);
  const saved = { format: 1, id: "a/b", value: { time: "now", message: { "x.y": 1 } } };
  await state.put("search", saved);
  await other.put("link", { ...saved, value: 1 });
  expect([await other.get("search", "a/b"), await other.list("search")]).toEqual([saved, [saved]]);
  expect(await (await writer(prefix, false)).count()).toBe(0);
  expect([await other.delete("search", "a/b"), await state.list("search")]).toEqual([true, []]);
});
