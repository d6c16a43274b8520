// Faults that other log tools have had.
import { expect, onTestFinished, test } from "vitest";
import { bucketEdges } from "@/lib/time/buckets";
import { querying } from "./testing/querying";
import { openStore, usePrefixes } from "./testing/cluster";
import { ES_URL, load, send } from "@/testing/cluster.mjs";
import { searchesAmong, startProxy } from "@/testing/proxy.mjs";
import { FILEBEAT_MAPPINGS } from "./testing/shippers";

const newPrefix = usePrefixes();
const T = "2026-03-04T10:00:00.000Z";
const line = (message, more) => ({ "@timestamp": T, level: "info", message, ...more });

/** A store on new indices: `{ name: [documents, definition] }`. */
async function over(indices, settings) {
  const prefix = newPrefix();
  for (const [name, [documents, definition]] of Object.entries(indices))
    await load(`${prefix}-${name}`, documents, definition);
  const store = await openStore(prefix, settings);
  onTestFinished(() => store.close());
  return { ...querying(store), prefix };
}

test("a shard that does not answer is named in a warning on the partial result", async () => {
  const cluster = await over({ "a-2026.03.03": [[line("kept")]] });
  const nowhere = {
    settings: { "routing.allocation.require._name": "nowhere" },
    mappings: { properties: { "@timestamp": { type: "date" } } },
  };
  await send("PUT", `/${cluster.prefix}-a-2026.03.04?wait_for_active_shards=0`, nowhere);
  expect([await cluster.messages(""), await cluster.count()]).toEqual([["kept"], 1]);
  expect(cluster.reader.warnings).toEqual([
    { code: "shards_failed", message: expect.stringContaining(`1 of 2 shards of ${cluster.prefix}-a`) },
  ]);
});

test("an index with no shard left is missing, not empty", async () => {
  const cluster = await over({ a: [[line("kept")]] });
  await send("PUT", `/${cluster.prefix}-b?wait_for_active_shards=0`, {
    settings: { "routing.allocation.require._name": "nowhere" },
  });
  expect(await cluster.messages("")).toEqual(["kept"]);
  expect(cluster.reader.warnings).toMatchObject([{ message: expect.stringContaining(`${cluster.prefix}-b`) }]);
});

test("a search that times out on the cluster says so", async () => {
  const edit = (text) => text.replaceAll('"timed_out":false', '"timed_out":true');
  const proxy = await startProxy(ES_URL, { edit });
  onTestFinished(proxy.close);
  const cluster = await over({ a: [[line("x")]] }, { es: proxy.url });
  expect([await cluster.count(), cluster.codes()]).toEqual([1, ["timed_out"]]);
});

test("a field with different types in two indices works in both, and the clash is named", async () => {
  const cluster = await over({
    "a-2026.03.03": [[line("number", { status: 503, size: 5 })]],
    "a-2026.03.04": [[line("text", { status: "500", size: "7" }), line("word", { status: "active", size: "big" })]],
  });
  expect(await cluster.counts("status>=500", "status")).toEqual({ 500: 1, 503: 1 });
  expect((await cluster.messages("size>4")).sort()).toEqual(["number", "text"]);
  expect(await cluster.counts("", ".size")).toEqual({ 5: 1, 7: 1, big: 1 });
  const { families } = await cluster.store.describe(cluster.reader);
  expect(families[0].advice).toContainEqual(
    expect.stringContaining("status is long in some indices and text in others"),
  );
});

test("values too long for their keyword are still grouped and matched", async () => {
  const long = `${"path/".repeat(70)}end`;
  const stack = `Error: no\n${"    at work (/app/a.js:1:1)\n".repeat(20)}`;
  const cluster = await over({
    a: [[line("long", { note: long, stack }), line("long", { note: long, stack }), line("short", { note: "x" })]],
  });
  expect(await cluster.counts("", ".note")).toEqual({ [long]: 2, x: 1 });
  expect(await cluster.messages(`note:"${long}"`)).toEqual(["long", "long"]);
  expect(Object.values(await cluster.counts("", "error.hash"))).toEqual([2]);
});

test("paging passes 10,000 lines of one time on several shards, in the file's order, never sorting on _id", async () => {
  const proxy = await startProxy(ES_URL);
  onTestFinished(proxy.close);
  const ordered = Array.from({ length: 300 }, (_, i) => line("ordered", { log: { offset: (i * 7) % 300 } }));
  const shards = { settings: { number_of_shards: 3 } };
  const cluster = await over(
    { many: [Array(10_200).fill(line("x")), shards], ordered: [ordered, shards] },
    { es: proxy.url },
  );
  const events = await cluster.find("", { limit: 997 });
  expect([events.length, new Set(events.map(({ id }) => id)).size]).toEqual([10_500, 10_500]);
  expect(events.filter(({ message }) => message === "ordered").map(({ position }) => position)).toEqual([
    ...Array(300).keys(),
  ]);
  expect(searchesAmong(proxy.requests).filter(({ body }) => JSON.stringify(body.sort ?? "").includes('"_id"'))).toEqual(
    [],
  );
});

test("date and date_nanos indices sort and bucket together", async () => {
  const at = (seconds) => line(seconds, { "@timestamp": `2026-03-04T10:00:${seconds}Z` });
  const cluster = await over({
    "a-000001": [["01.000", "03.000"].map(at)],
    "a-000002": [
      ["02.000000900", "02.000000100", "04.999999999"].map(at),
      { mappings: { properties: { "@timestamp": { type: "date_nanos" } } } },
    ],
  });
  expect(await cluster.messages("", { limit: 3 })).toEqual([
    "01.000",
    "02.000000100",
    "02.000000900",
    "03.000",
    "04.999999999",
  ]);
  const edges = (...seconds) => ({ buckets: "time", edges: seconds.map((second) => Date.parse(T) + second * 1000) });
  expect(await cluster.counts("", edges(1, 3, 5))).toEqual({ 0: 3, 1: 2 });
  expect(await cluster.counts("", edges(0, 2, 5))).toEqual({ 0: 1, 1: 4 });
});

test("64-bit ids stay exact", async () => {
  const withId = (id) => `{"@timestamp":"${T}","level":"info","message":"${id}","traceId":${id},"ledger":${id}}`;
  const cluster = await over({ a: [["9007199254740993", "9007199254740992", "9223372036854775807"].map(withId)] });
  expect(await cluster.find("traceId:9007199254740993")).toMatchObject([{ traceId: "9007199254740993" }]);
  expect(await cluster.counts("ledger:9223372036854775807", ".ledger")).toEqual({ "9223372036854775807": 1 });
});

test.each([
  ["2026-03-28T23:00:00Z", 23],
  ["2026-10-24T22:00:00Z", 25],
])("the viewer's day that begins at %s has %i hours, across two indices", async (midnight, hours) => {
  const from = Date.parse(midnight);
  const hourly = Array.from({ length: hours + 24 }, (_, i) =>
    line("x", { "@timestamp": new Date(from + i * 3_600_000).toISOString() }),
  );
  const cluster = await over({ "a-000001": [hourly.slice(0, 10)], "a-000002": [hourly.slice(10)] });
  const edges = bucketEdges({ from, to: from + (hours + 24) * 3_600_000 }, "Europe/Berlin", 3);
  expect(await cluster.counts("", { buckets: "time", edges })).toEqual({ 0: hours, 1: 24 });
});

test.each([
  ["dynamic mapping", undefined],
  ["Filebeat's mapping", { mappings: FILEBEAT_MAPPINGS }],
])("under %s, words are found whatever the analyser made of them, and in any case", async (_, definition) => {
  const uuid = "550e8400-e29b-41d4-a716-446655440000";
  const lines = [
    `paid ${uuid}`,
    "pieces e29b 550e8400 41d4",
    "traceId:abc123 failed",
    "java.lang.NullPointerException: no cart",
    "支付订单失败",
  ];
  const cluster = await over({
    a: [[...lines.map((text) => line(text)), line("city", { city: "Zürich", zone: "North" })], definition],
  });
  const expected = {
    [uuid]: lines[0],
    abc123: lines[2],
    NullPointerException: lines[3],
    订单: lines[4],
    "zone:NORTH": "city",
    "city:ZÜRICH": "city",
    north: "city",
  };
  for (const [query, message] of Object.entries(expected)) {
    expect([query, await cluster.messages(query), await cluster.count(query)]).toEqual([query, [message], 1]);
  }
});

test("an id is found in an unparsed line where the analyser joins it to its name", async () => {
  const message = '{"time":"2026-03-04T10:00:00Z","level":"info","msg":"json","reqId":"abc123"}';
  const piped = "2026-03-04/10:00:00.001||||^_^|traceId:abc123|^_^|[main]|INFO |a.B 1 - piped";
  const cluster = await over({ a: [[message, piped].map((text) => ({ "@timestamp": T, message: text }))] });
  expect(await cluster.messages("traceId:abc123")).toEqual(["json", "piped"]);
});

test("fields that the mapping leaves out are still searched", async () => {
  const mappings = { dynamic: false, properties: { "@timestamp": { type: "date" } } };
  const cluster = await over({
    a: [[line("hidden words", { level: "error", reqId: "r-1", size: 7 }), line("other")], { mappings }],
  });
  for (const query of ["level:error", "traceId:r-1", "size>5", "hidden"])
    expect(await cluster.messages(query)).toEqual(["hidden words"]);
});
