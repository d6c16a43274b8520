import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { ALWAYS, between, equals } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../reader";
import { eventsOf } from "../testing/stores";
import { openEmbeddedStore } from "./open";

const line = (second, fields) => JSON.stringify({ time: `2026-03-04T10:00:0${second}Z`, level: "info", ...fields });
const all = async (store, where = ALWAYS) =>
  (await new StoreReader(store).page({ range: ALL_TIME, where, limit: 100, oldestFirst: true })).events;
const newPath = () => join(tempFolder(), "it's here", "events.duckdb");

test("text that holds the batch encoding's marks, or a NUL, comes back whole", async () => {
  const store = await openEmbeddedStore();
  const messages = ["a\u0001b", "c\u0002d", "e\u0000f", "g\u00031", "plain", "'); DROP TABLE events; --"];
  const events = eventsOf("a.log", messages.map((_, i) => line(i, { msg: i })).join("\n"));
  await store.append(events.map((event, i) => ({ ...event, message: messages[i] })));
  expect((await all(store)).map(({ message }) => message)).toEqual(messages);
});

test("events, field names and the record of loaded batches survive a restart", async () => {
  const path = newPath();
  const events = eventsOf("a.log", [line(1, { msg: "one", size: 5 }), line(2, { msg: "two" })].join("\n"));
  const first = await openEmbeddedStore({ path });
  await first.append(events);
  await first.close();
  const second = await openEmbeddedStore({ path });
  expect(await second.append(events)).toEqual({ stored: 0, duplicates: 2 });
  expect(await new StoreReader(second).fields()).toContainEqual({ name: "size", type: "number" });
  expect((await all(second)).map(({ message }) => message)).toEqual(["one", "two"]);
  await second.close();
});

test("a line that is loaded again in another zone replaces the first event", async () => {
  const store = await openEmbeddedStore();
  const text = "2026-03-04 10:00:00,000 INFO started";
  await store.append(eventsOf("a.log", text));
  await store.append(eventsOf("a.log", text, { zone: "Asia/Tokyo" }));
  expect((await all(store)).map(({ time }) => new Date(time).toISOString())).toEqual(["2026-03-04T01:00:00.000Z"]);
});

test("a store of a newer format is refused, and so is a file that is not a store", async () => {
  const path = newPath();
  await (await openEmbeddedStore({ path })).close();
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  await connection.run("UPDATE spoor SET format = 99");
  connection.closeSync();
  instance.closeSync();
  await expect(openEmbeddedStore({ path })).rejects.toMatchObject({ code: "newer_format", message: /format 99/ });
  writeFileSync(path, "not a database".repeat(1000));
  await expect(openEmbeddedStore({ path })).rejects.toMatchObject({ code: "bad_store" });
});

async function bulkyStore(options) {
  const store = await openEmbeddedStore(options);
  const [model] = eventsOf("a.log", line(1, { msg: "x", n: 1 }));
  const numbers = Array.from({ length: 400 }, (_, n) => n);
  await store.append(
    numbers.map((i) => ({ ...model, id: `e${i}`, traceId: `t${i}`, position: i, fields: { n: numbers } })),
  );
  return store;
}

test("a lookup by id does not wait behind heavy queries, which stop when they are aborted", async () => {
  const store = await bulkyStore();
  const leave = new AbortController();
  const by = Array(3).fill({ terms: ".n", size: 1 });
  const reader = new StoreReader(store, leave.signal);
  let ended = 0;
  // Each has 400⁴ rows to group.
  const heavy = [1, 2, 3, 4, 5].map(() =>
    reader.aggregate({ range: ALL_TIME, where: between(".n", { gte: 0 }), by }).finally(() => ended++),
  );
  const outcomes = Promise.allSettled(heavy);
  expect(await all(store, equals("traceId", "t7"))).toHaveLength(1);
  expect(ended).toBe(0);
  leave.abort();
  expect((await outcomes).map(({ reason }) => reason.name)).toEqual(Array(5).fill("AbortError"));
});

test("a query past the memory cap is refused with the setting's name, and the store still works", async () => {
  const store = await bulkyStore({ memoryLimit: "60MB" });
  const greedy = new StoreReader(store).aggregate({
    range: ALL_TIME,
    where: ALWAYS,
    by: Array(3).fill({ terms: ".n", size: 1 }),
  });
  await expect(greedy).rejects.toMatchObject({ code: "memory_limit", message: /--memory-limit/ });
  expect(await all(store, equals("traceId", "t7"))).toHaveLength(1);
});
