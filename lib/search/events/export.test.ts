import { expect, test } from "vitest";
import { detailView, listView } from "@/lib/event/view";
import { eventsOf, storeWith } from "@/lib/store/testing/stores";
import { readerAndSelection, jsonLines } from "../testing/lines";
import { exportEvents } from "./export";

async function exported(lines, options, q) {
  const store = await storeWith({ "shop.log": jsonLines(lines) });
  const { body } = await exportEvents(...(await readerAndSelection(store, q)), {
    format: "csv",
    columns: ["message"],
    sort: "time",
    ...options,
  });
  return new Response(body).text();
}

test("cells that a spreadsheet would run stay text, in the heading too", async () => {
  const cells = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", " =1", "a;=1", -5, 'say "hi",\nthen go'];
  const csv = await exported(
    cells.map((cell) => ({ msg: "m", "=cell": cell })),
    { columns: ["=cell"] },
  );
  expect(csv.split("\r\n")).toEqual([
    "'=cell",
    "'=1+1",
    "'+SUM(A1)",
    "'-2+3",
    "'@cmd",
    '"\'\t=1"',
    "' =1",
    '"a;=1"',
    "-5",
    '"say ""hi"",\nthen go"',
    "",
  ]);
});

test("an empty result is a heading, and a warning is the last line", async () => {
  expect(await exported(["a"], {}, "b")).toBe("message\r\n");
  expect(await exported(["a"], {}, "a or nope:1")).toMatch(
    /^message\r\na\r\n# Warning: No event has a field named nope/,
  );
  expect(JSON.parse(await exported(["a"], { format: "ndjson" }, "nope:1")).warnings).toHaveLength(1);
});

test("a 3 MB line is truncated in the list and detail views, and exported whole", async () => {
  const line = {
    msg: "big ".repeat(250_000),
    body: "x ".repeat(500_000),
    err: { message: "why ".repeat(250_000) },
    level: "error",
  };
  const [event] = eventsOf("shop.log", jsonLines([line]));
  expect(listView(event).trimmed && detailView(event).trimmed).toBe(true);
  expect(JSON.stringify(listView(event)).length).toBeLessThan(30_000);
  expect(JSON.stringify(detailView(event)).length).toBeLessThan(100_000);
  expect(JSON.parse(await exported([line], { format: "ndjson" })).raw === jsonLines([line])).toBe(true);
});
