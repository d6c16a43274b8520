import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { toPredicate } from "@/lib/query/evaluate";
import { printEquals, printQuery } from "@/lib/query/syntax/print";
import { StoreReader } from "@/lib/store/reader";
import { eventsOf } from "@/lib/store/testing/stores";
import { completeValues, topValues } from "../counts/fields";
import { histogram } from "../counts/histogram";
import { contextOf, findEvent } from "../events/context";
import { exportEvents } from "../events/export";
import { tail } from "../events/tail";
import { locate } from "../suggest/locate";
import { allEvents, readerAndSelection, jsonLines, messagesOf, START } from "./lines";
import { SAMPLE_LINES, sampleQueries } from "./samples";

const UUID = "550e8400-e29b-41d4-a716-446655440000";
const LONG = `${"segment/".repeat(200)}end`;
const MANY = 10_500;

const SHOP = `${jsonLines([
  { msg: `user ${UUID} paid`, requestId: "Req-77a1", region: "EU-West" },
  { msg: "pieces 550e8400 and e29b alone", region: "eu-east" },
  { msg: "fetch", url: "https://shop.example/cart/items?id=5", ip: "10.1.2.3" },
  { msg: "other address", ip: "10.1.2.30", region: "us*" },
  "支付订单失败",
  "Ошибка оплаты",
  { msg: "long value", key: LONG },
  { msg: "longer value", key: `${LONG}s` },
  { msg: "bad gateway", level: "error", method: "GET", path: "/a", status: 502, durationMs: 1500 },
  { msg: "fine", level: "debug", method: "GET", path: "/a", status: 200, durationMs: 90 },
])}
{"time":"2026-03-04T10:01:00Z","msg":"ledger odd","ledgerId":9223372036854775807}
{"time":"2026-03-04T10:01:01Z","msg":"ledger even","ledgerId":9223372036854775806}`;

/** Adds files to one of Spoor's own stores. */
export const loadingInto = (store) => ({
  store,
  async add(source, text) {
    await store.append(eventsOf(source, text));
    await store.refresh();
  },
});

/** What search must do on every store. `open` gives an empty one, with a way to add a file of JSON lines to it. */
export function describeSearch(open, { randomQueries }) {
  const storeOf = async (source, text) => {
    const { store, add } = await open();
    await add(source, text);
    return store;
  };

  describe("queries", () => {
    let store;
    beforeAll(async () => void (store = await storeOf("shop.log", SHOP)));

    test("a long run of negations means what a short one does", async () => {
      expect(await messagesOf(await allEvents(store, `${"not -".repeat(800)}gateway`))).toEqual(["bad gateway"]);
    });

    test.each([
      [UUID, [`user ${UUID} paid`]],
      ["region:eu-west", [`user ${UUID} paid`]],
      ["REQUESTID:req-77A1", [`user ${UUID} paid`]],
      ['region:"EU-*"', ["pieces 550e8400 and e29b alone", `user ${UUID} paid`]],
      ['"gate*"', ["bad gateway"]],
      ['region:"us\\*"', ["other address"]],
      ['region:"eu\\*"', []],
      ["https://shop.example/cart/items?id=5", ["fetch"]],
      ["/cart/items", ["fetch"]],
      ["10.1.2.3", ["fetch"]],
      ["订单", ["支付订单失败"]],
      ["ОШИБКА", ["Ошибка оплаты"]],
      [printEquals("key", LONG), ["long value"]],
      ["status:[500 TO 599]", ["bad gateway"]],
      ["status:5xx durationMs > 1s level >= warn", ["bad gateway"]],
      ["status:* -level:debug", ["bad gateway"]],
      ["ledgerId:9223372036854775807", ["ledger odd"]],
    ])("%# finds its lines", async (q, messages) => {
      expect(messagesOf(await allEvents(store, q))).toEqual(messages);
    });

    test("a 19-digit integer keeps every digit", async () => {
      const [event] = await allEvents(store, "odd");
      expect(event.fields.ledgerId).toBe("9223372036854775807");
    });

    test("an unknown field names the nearest", async () => {
      const [reader] = await readerAndSelection(store, "regoin:eu");
      expect(reader.warnings).toEqual([
        { code: "unknown_field", message: expect.stringContaining("Did you mean region?") },
      ]);
    });

    test("values are completed with their counts, with or without a field", async () => {
      const complete = async (options) => completeValues(...(await readerAndSelection(store)), { size: 5, ...options });
      expect((await complete({ field: "region", text: "eu" })).map(({ value }) => value)).toEqual([
        "EU-West",
        "eu-east",
      ]);
      expect(await complete({ text: "ERR" })).toEqual([{ field: "level", value: "error", count: 1 }]);
      expect(await complete({ field: "status", text: "50" })).toEqual([{ field: "status", value: "502", count: 1 }]);
    });

    test("a pasted header leads to the id as it is stored", async () => {
      expect(await locate(new StoreReader(store), "X-Request-ID: req-77A1")).toMatchObject({ traceId: "Req-77a1" });
    });
  });

  describe("a result of over 10,000 lines, thousands to a timestamp", () => {
    let store;
    const lines = Array.from({ length: MANY }, (_, n) => ({
      time: new Date(START + (n >> 12) * 1000).toISOString(),
      msg: `line ${n}`,
      n,
      side: n < 10_000 ? "old" : "new",
    }));
    beforeAll(async () => void (store = await storeOf("many.log", jsonLines(lines))));

    test("is paged to its end in the order written", async () => {
      expect(messagesOf(await allEvents(store, ""))).toEqual(lines.map(({ msg }) => msg).reverse());
    });

    test("is exported whole", async () => {
      const { total, body } = await exportEvents(...(await readerAndSelection(store)), {
        format: "csv",
        columns: ["n"],
        sort: "time",
      });
      expect(total).toBe(MANY);
      expect((await new Response(body).text()).trim().split("\r\n")).toEqual(["n", ...lines.map(({ n }) => String(n))]);
    });

    test("has its top values counted over all of it", async () => {
      const { fields } = await topValues(...(await readerAndSelection(store)), ["side"], 5);
      expect(fields[0]).toMatchObject({
        present: MANY,
        values: [
          { value: "old", count: 10_000 },
          { value: "new", count: 500 },
        ],
      });
    });

    test("gives the true neighbours of a line", async () => {
      const reader = new StoreReader(store);
      const [{ id, time }] = await allEvents(store, "n:4097");
      const { before, after } = await contextOf(reader, await findEvent(reader, id, Date.parse(time)), 2);
      expect([messagesOf(before), messagesOf(after)]).toEqual([
        ["line 4095", "line 4096"],
        ["line 4098", "line 4099"],
      ]);
    });
  });

  test("the histogram counts a 25-hour day as one, from the viewer's midnight", async () => {
    const hourly = Array.from({ length: 73 }, (_, i) => ({
      time: new Date(Date.parse("2026-10-23T22:00Z") + i * 3_600_000).toISOString(),
      level: i ? "info" : "fatal",
      msg: "tick",
    }));
    const store = await storeOf("clock.log", jsonLines(hourly));
    const { buckets } = await histogram(...(await readerAndSelection(store)), "Europe/Berlin", 4);
    expect(buckets.map(({ count, errors }) => [count, errors])).toEqual([
      [24, 1],
      [25, 0],
      [24, 0],
    ]);
  });

  test("a live tail sends each line once, however old its own time", async () => {
    const { store, add } = await open();
    await add("live.log", jsonLines(["first"]));
    const [reader, { where }] = await readerAndSelection(store, "not noise");
    const start = await tail(reader, where);
    await add("live.log", jsonLines([{ time: "2026-01-01T00:00:00Z", msg: "late" }, "noise"]));
    const next = await tail(reader, where, start.nextCursor);
    expect(messagesOf(next.events)).toEqual(["late"]);
    expect((await tail(reader, where, next.nextCursor)).events).toEqual([]);
  });

  test("random queries find just the events that they describe", async () => {
    const events = eventsOf("sample.log", SAMPLE_LINES);
    const store = await storeOf("sample.log", SAMPLE_LINES);
    const agrees = async (q) => {
      const [, { where }] = await readerAndSelection(store, q);
      const places = (list) => list.map(({ time }) => (new Date(time) - START) / 1000).sort((a, b) => a - b);
      expect(places(await allEvents(store, q))).toEqual(places(events.filter(toPredicate(where))));
    };
    for (const notInText of ["12.5", "0.25", '"-0.25"', "300", "*00*404", "404*", "*true*", "answered"])
      await agrees(notInText);
    await fc.assert(fc.asyncProperty(sampleQueries.map(printQuery), agrees), { numRuns: randomQueries });
  });
}
