import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { ALWAYS, equals, exists } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../../reader";
import { eventsOf } from "../../testing/stores";
import { COLUMNS } from "./columns";
import { Database } from "../database";
import { MIGRATIONS } from "./migrations";
import { openEmbeddedStore } from "../open";
import { rowsOf } from "../statements";

// The store that format 2 made of these lines. Never regenerate it: every later release must open it.
const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const LINES = String(fixture("format-2.txt")).trim();

async function storeOfFormat2(sql) {
  const path = join(tempFolder({ "events.duckdb": gunzipSync(fixture("format-2.duckdb.gz")) }), "events.duckdb");
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  await connection.run(sql);
  connection.closeSync();
  instance.closeSync();
  return openEmbeddedStore({ path, summaryStep: 2 });
}

const { tables, fill } = MIGRATIONS[2];

test.each([
  ["as it was written", "SELECT 1"],
  [
    "with summaries",
    `INSERT INTO event_counts (time, weight) VALUES (1772618400000, 4);
     INSERT INTO ids SELECT trace_key, time, sequence FROM events WHERE trace_key IS NOT NULL;
     UPDATE spoor SET summarised = (SELECT max(sequence) FROM events)`,
  ],
  ["after a migration that was interrupted", `${tables} UPDATE events SET ${fill.set} WHERE position = 1`],
])("a store of format 2 opens whole %s, and finds its lines by span, process and thread", async (_, sql) => {
  const store = await storeOfFormat2(sql);
  const reader = new StoreReader(store);
  const find = async (where) => (await reader.page({ range: ALL_TIME, where, limit: 9, oldestFirst: true })).events;
  const events = await find(ALWAYS);
  expect(events.map(({ raw }) => raw)).toEqual(LINES.split("\n"));
  expect(events.map(({ span }) => span)).toEqual([
    { spanId: "00f067aa0ba902b7", pid: "22", thread: "nio-8080-exec-1" },
    { pid: "22", thread: "scheduling-1" },
    { spanId: "b7ad6b7169203331", parentSpanId: "00f067aa0ba902b7", pid: "7", thread: "worker-2" },
    undefined,
  ]);
  expect(await find(equals("spanId", "B7AD6B7169203331"))).toEqual([events[2]]);
  expect(await find(equals("pid", "22"))).toEqual(events.slice(0, 2));
  expect(await find(equals("thread", "scheduling-1"))).toEqual([events[1]]);
  expect(await find(equals("traceId", events[0].traceId))).toEqual([events[0], events[2]]);

  const again = LINES.split("\n")[0].replace("Counted", "Recounted");
  expect(await store.append(eventsOf("cart.log", again))).toEqual({ stored: 1, duplicates: 0 });
  await store.refresh();
  const totals = (metric) => reader.aggregate({ range: ALL_TIME, where: ALWAYS, metrics: { n: metric } });
  expect(await totals({ op: "count", where: exists("spanId") })).toMatchObject([{ count: 5, values: { n: 3 } }]);
  expect(await totals({ op: "distinct", field: "spanId" })).toMatchObject([{ values: { n: 2 } }]);
  await store.close();
});

test("a new store has a column for every core field", async () => {
  const database = new Database({});
  const columns = await database.use((connection) => rowsOf(connection, "DESCRIBE events"));
  await database.close();
  expect(Object.fromEntries(columns.map((column) => [column.column_name, column.column_type]))).toEqual({
    sequence: "BIGINT",
    ...COLUMNS,
  });
});

test("a store that lacks the column of a core field gains it when it is opened", async () => {
  const store = await storeOfFormat2("ALTER TABLE events DROP COLUMN version");
  const find = async (where) => (await new StoreReader(store).page({ range: ALL_TIME, where, limit: 9 })).events;
  expect([(await find(ALWAYS)).length, await find(exists("version"))]).toEqual([4, []]);
  await store.append([{ ...eventsOf("cart.log", "2026-03-04 10:00:02 INFO new")[0], version: "2.1" }]);
  expect(await find(equals("version", "2.1"))).toMatchObject([{ message: "new", version: "2.1" }]);
  await store.close();
});
