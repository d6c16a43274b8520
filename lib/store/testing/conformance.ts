// What every LogStore must do. Expected answers are worked out from the events in memory.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { numberOf } from "@/lib/util/numbers";
import { valuesOf } from "@/lib/event/fields";
import { bucketIndex } from "@/lib/time/buckets";
import { ALWAYS, between, equals, NEVER } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { parseQuery } from "@/lib/query/syntax/parse";
import { resolveQuery } from "@/lib/query/resolve";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../reader";
import { event, sampleEvents, START } from "./sample-events";
import { describeSampling } from "./sampling";
import { allPages } from "./stores";

const ALL = { range: ALL_TIME, where: ALWAYS };
const ids = (events) => events.map(({ id }) => id);
const conditionOf = (query) => resolveQuery(parseQuery(query), { now: START, zone: "UTC" });

/** Each query, with how many of the sample events it finds. */
const QUERIES = {
  abc123: 1,
  NullPointerException: 1,
  "550e8400-e29b-41d4-a716-446655440000": 1,
  订单: 1,
  оплаты: 1,
  "rid=77": 1,
  "nullpoint*": 1,
  "*pointer*": 1,
  '"drop table"': 1,
  'message:"abc123 failed"': 1,
  "message:ОШИБ*": 1,
  "message:订单": 1,
  "message:north": 0,
  "not message:*": 1,
  "error.stack:Deep.last": 1,
  "traceId:REQ-one": 2,
  "traceId:4bf92f35": 1,
  "service:shop": 211,
  "service:(pay or edge)": 400,
  "not level:info": 251,
  "level>=warn": 61,
  "status:503": 44,
  "status:5xx and not service:edge": 22,
  "durationMs>390": 12,
  "path:/items/7": 1,
  "path:*tems/59*": 9,
  "amount>10": 2,
  "amount<0": 1,
  "amount:12.5": 1,
  "amount:*": 4,
  "amount.value:[7 TO 7]": 1,
  "a.b.c<=-3": 1,
  "ledgerId:9223372036854775807": 1,
  "flag:true": 1,
  "tags:green": 1,
  "tags:*e": 1,
  "sizes>100": 1,
  "city:МОСКВА or city:zürich": 2,
  "_private:x and constructor:y": 1,
  "long:*end": 1,
  'eq:"a=b"': 1,
  'empty:""': 1,
  [String.raw`"it's":"a'b\"c\\"`]: 1,
  "not zone:north": 211,
  "spanId:S-7": 6,
  "spanId:*": 300,
  "thread:*scheduling-*": 40,
  "thread:main and pid:22": 1,
  "pid>20": 201,
};

function describeReading(open) {
  const events = sampleEvents();
  const oldestFirst = events.toSorted((a, b) => a.time - b.time);
  const matching = (where) => oldestFirst.filter(toPredicate(where));
  let reader;
  beforeAll(async () => {
    reader = new StoreReader(await open());
    await reader.store.append(events);
    await reader.store.refresh();
  });
  afterAll(() => reader.store.close());

  test("gives every event back as it was stored", async () => {
    const found = await allPages(reader, { ...ALL, limit: 1000, oldestFirst: true });
    expect(found.map(({ sequence, ...rest }) => rest)).toEqual(oldestFirst.map(({ stream, ...rest }) => rest));
    expect(reader.warnings).toEqual([]);
  });

  test("pages through equal times in the order of arrival, both ways", async () => {
    expect(ids(await allPages(reader, { ...ALL, limit: 37 }))).toEqual(ids(oldestFirst).reverse());
    expect(ids(await allPages(reader, { ...ALL, limit: 47, oldestFirst: true }))).toEqual(ids(oldestFirst));
  });

  test("counts the whole selection on any page, with the range's end left out", async () => {
    const request = {
      where: equals("host", "web-0"),
      range: { from: START + 48_000, to: START + 480_000 },
      limit: 5,
      count: true,
    };
    const first = await reader.page(request);
    expect([first.total, (await reader.page({ ...request, cursor: first.nextCursor })).total]).toEqual([18, 18]);
  });

  test("refuses a cursor that it did not make", async () => {
    await expect(reader.page({ ...ALL, limit: 1, cursor: "nonsense" })).rejects.toMatchObject({ code: "bad_cursor" });
  });

  test.each(Object.entries(QUERIES))("finds %s", async (query, count) => {
    const where = conditionOf(query);
    const page = await reader.page({ range: ALL_TIME, where, limit: 1000, oldestFirst: true, count: true });
    expect(ids(page.events)).toEqual(ids(matching(where)));
    expect(page.total).toBe(count);
  });

  test.each([
    ["durationMs", true],
    ["durationMs", false],
    [".size", true],
    [".zone", false],
    ["host", true],
  ])("sorts by %s (descending: %s), with missing values last", async (field, descending) => {
    const found = await allPages(reader, { ...ALL, limit: 97, sortBy: { field, descending } });
    const values = (list) => list.map((item) => valuesOf(item, field)[0]);
    const present = values(events)
      .filter((value) => value !== undefined)
      .sort((a, b) => (a < b ? -1 : a > b ? 1 : 0));
    expect(values(found)).toEqual([
      ...(descending ? present.reverse() : present),
      ...Array(events.length - present.length).fill(undefined),
    ]);
    expect(new Set(ids(found)).size).toBe(events.length);
  });

  test("describes the documents' own fields", async () => {
    expect(await reader.fields()).toEqual(
      expect.arrayContaining([
        { name: "size", type: "number" },
        { name: "zone", type: "keyword" },
      ]),
    );
  });

  test("measures", async () => {
    const durations = events.flatMap((item) => item.durationMs ?? []).sort((a, b) => a - b);
    const metrics = {
      failed: { op: "count", where: between("status", { gte: 500 }) },
      first: { op: "min", field: "time" },
      longest: { op: "max", field: "durationMs" },
      total: { op: "sum", field: "durationMs" },
      meanSize: { op: "avg", field: ".size" },
      p50: { op: "percentile", field: "durationMs", rank: 50 },
      p95: { op: "percentile", field: "durationMs", rank: 95 },
      hosts: { op: "distinct", field: "host" },
    };
    const [{ count, values }] = await reader.aggregate({ ...ALL, metrics });
    const sum = (numbers) => numbers.reduce((a, b) => a + b);
    const sizes = events.flatMap((item) => item.fields.size ?? []);
    expect(count).toBe(events.length);
    expect(values).toMatchObject({
      failed: 44,
      first: START,
      longest: durations.at(-1),
      total: sum(durations),
      hosts: 2,
    });
    expect(values.meanSize).toBeCloseTo(sum(sizes) / sizes.length);
    expect(Math.abs(values.p50 - durations[240])).toBeLessThan(3);
    expect(Math.abs(values.p95 - durations[456])).toBeLessThan(3);
    const [none] = await reader.aggregate({ range: ALL_TIME, where: NEVER, metrics });
    expect(none).toMatchObject({ count: 0, values: { failed: 0, first: undefined, p50: undefined } });
  });

  const counts = async (by, where = ALWAYS) =>
    Object.fromEntries(
      (await reader.aggregate({ range: ALL_TIME, where, by })).map(({ keys, count }) => [keys.join(), count]),
    );

  test("groups by the commonest values, in their own case", async () => {
    expect(await counts([{ terms: "service", size: 2 }])).toEqual({ edge: 300, Shop: 200 });
    expect(await counts([{ terms: ".tags", size: 9 }])).toEqual({ red: 1, Green: 1, blue: 1 });
    expect(await counts([{ terms: ".marks", size: 9 }])).toEqual({ "a\u001eb\u001fc\u001dd\u001ce": 1 });
    expect(
      await counts([
        { terms: "service", size: 2 },
        { terms: ".zone", size: 1 },
      ]),
    ).toEqual({ "edge,north": 183, "Shop,north": 117 });
    const rows = await reader.aggregate({ ...ALL, by: [{ terms: "status", size: 1 }] });
    expect(rows.map(({ keys }) => keys)).toEqual([["200"]]);
  });

  test.each([
    ["time", [0, 1, 2, 3].map((i) => START + i * 1_200_000)],
    ["time", [START + 1000, START + 48_000, START + 48_001, START + 5_000_000]],
    ["durationMs", [0.5, 10, 100, 399]],
    [".size", [0, 10, 20, 30]],
  ])("groups %s between edges", async (field, edges) => {
    const expected = {};
    for (const item of events) {
      const key = [item.host, bucketIndex(edges, numberOf(valuesOf(item, field)[0]))];
      if (key[0] && key[1] >= 0) expected[key.join()] = (expected[key.join()] ?? 0) + 1;
    }
    expect(
      await counts([
        { terms: "host", size: 5 },
        { buckets: field, edges },
      ]),
    ).toEqual(expected);
  });

  test("samples each group's newest event", async () => {
    const rows = await reader.aggregate({ ...ALL, by: [{ terms: "service", size: 5 }], sample: true });
    expect(rows).toHaveLength(4);
    for (const { keys, sample } of rows) {
      expect(sample).toMatchObject({
        service: keys[0],
        time: oldestFirst.findLast((item) => item.service === keys[0]).time,
      });
    }
  });

  test("stops when the asker has left", async () => {
    await expect(new StoreReader(reader.store, AbortSignal.abort()).page({ ...ALL, limit: 1 })).rejects.toThrow();
  });
}

function describeWriting(open) {
  let store;
  beforeAll(async () => (store = await open()));
  afterAll(() => store.close());

  const batch = (stream, length, more = () => ({})) =>
    Array.from({ length }, (_, i) => event(i, { stream, source: stream, ...more(i) }));
  async function stored(source, more) {
    await store.refresh();
    return allPages(new StoreReader(store), {
      range: ALL_TIME,
      where: equals("source", source),
      limit: 5000,
      oldestFirst: true,
      ...more,
    });
  }

  test("stores a line once, however the batches fall", async () => {
    const events = batch("twice", 30);
    expect(await store.append(events.slice(0, 20))).toEqual({ stored: 20, duplicates: 0 });
    expect(await store.append(events.slice(10))).toEqual({ stored: 10, duplicates: 10 });
    expect(ids(await stored("twice"))).toEqual(ids(events));
  });

  test("takes the new times of a file that is loaded again in another zone", async () => {
    await store.append(batch("zoned", 5));
    await store.refresh();
    await store.append(batch("zoned", 5, (i) => ({ time: START + 8 * 3_600_000 + i })));
    expect((await stored("zoned")).map(({ time }) => time - START)).toEqual(
      [0, 1, 2, 3, 4].map((i) => 8 * 3_600_000 + i),
    );
  });

  test("pages past 10,000 events of one millisecond", async () => {
    const events = batch("many", 10_500, () => ({ time: START }));
    await store.append(events);
    expect(ids(await stored("many"))).toEqual(ids(events));
  });

  test("takes thousands of field names and a 3 MB line", async () => {
    const message = `${"word ".repeat(600_000)}needle`;
    await store.append(batch("wide", 1500, (i) => ({ fields: { [`key${i}.n`]: i }, ...(i === 3 && { message }) })));
    expect(ids(await stored("wide", { where: conditionOf("key1499.n>1000") }))).toEqual(["wide-1499"]);
    expect((await stored("wide", { where: conditionOf("needle") }))[0].message === message).toBe(true);
  });

  test("finds late lines by when they arrived", async () => {
    await store.append(batch("early", 2));
    await new Promise((done) => setTimeout(done, 30));
    const arrivedSince = Date.now();
    await store.append([event(0, { stream: "late", source: "early", time: START - 1000 })]);
    expect(ids(await stored("early", { arrivedSince }))).toEqual(["late-0"]);
  });

  test("deletes old events and no others", async () => {
    await store.append(batch("aging", 2, (i) => ({ time: START - (1 - i) * 5 * 86_400_000 })));
    await store.refresh();
    await store.deleteBefore(START - 86_400_000);
    expect(ids(await stored("aging"))).toEqual(["aging-1"]);
  });
}

/** `open` gives a new, empty, writable store each time. */
export function describeConformance(name, open) {
  describe(`${name}: reading`, () => describeReading(open));
  describe(`${name}: sampling`, () => describeSampling(open));
  describe(`${name}: writing`, () => describeWriting(open));
}
