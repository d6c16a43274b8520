import { join } from "node:path";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";
import { Problem } from "@/lib/util/problem";
import { inChunks, line, lines, messages, openLoading } from "./testing/loading";

const once = { follow: false };

test("a folder is loaded once, under any name, and a file that is not text is skipped", async () => {
  const { ingest, storedMessages } = await openLoading();
  const folder = tempFolder({
    "cart.log": lines(0, 3),
    "core.bin": Buffer.alloc(99, 1),
    "old/cart.log.1.gz": gzipSync(lines(0, 3)),
  });
  const [first] = await ingest.loadPaths([join(folder, "*.log")], once);
  expect(first).toMatchObject({ events: 3, duplicates: 0, unread: 0, formats: { timestamped: 3 } });
  expect(await ingest.loadPaths([folder], once)).toMatchObject([
    { duplicates: 3 },
    { warnings: [{ code: "skipped" }] },
    { duplicates: 3 },
  ]);
  expect(await storedMessages()).toEqual(messages(0, 3));
});

test("a path that names nothing is refused, and a named file that is not text fails", async () => {
  const { ingest } = await openLoading();
  const folder = tempFolder({ "core.bin": Buffer.alloc(99, 1) });
  await expect(ingest.loadPaths([join(folder, "none.log")], once)).rejects.toThrow(/no file to read at .*none\.log/);
  expect(await ingest.loadPaths([join(folder, "core.bin")], once)).toMatchObject([
    { failure: "This is not a text file." },
  ]);
});

test("rules under files apply to the files that they match", async () => {
  const { ingest, stored } = await openLoading({
    files: [{ match: "tokyo/*.log", tz: "Asia/Tokyo", service: "east" }],
  });
  await ingest.loadPaths([tempFolder({ "tokyo/a.log": line(1), "b.log": line(2) })], once);
  expect((await stored()).map(({ service, time }) => [service, new Date(time).getUTCHours()])).toEqual([
    ["east", 0],
    ["b", 9],
  ]);
});

test("a stream's last line is stored while the stream stays open", async () => {
  const { ingest, storedMessages } = await openLoading();
  const stream = new PassThrough();
  const loading = ingest.loadStream("cart", stream);
  stream.write(lines(0, 2));
  await until(async () => (await storedMessages()).length === 2);
  stream.end(line(2));
  expect(await loading).toMatchObject({ events: 3 });
});

test("a line with no time that is sent twice is two events", async () => {
  const { ingest, storedMessages } = await openLoading();
  for (let sent = 0; sent < 2; sent++) await ingest.loadStream("cart", inChunks(Buffer.from("ping\n")));
  expect(await storedMessages()).toEqual(["ping", "ping"]);
});

test("files wait for a store that is busy, and a sender over HTTP is told at once", async () => {
  const { store, storedMessages } = await openLoading();
  let refusals = 3;
  const append = (batch) =>
    refusals-- > 0 ? Promise.reject(new Problem("store_unavailable", "Busy.", 503)) : store.append(batch);
  const { ingest, notices } = await openLoading({}, { ...store, append });
  await expect(ingest.loadStream("cart", inChunks(Buffer.from(line(9))), { failFast: true })).rejects.toThrow("Busy.");
  await ingest.loadPaths([tempFolder({ "cart.log": lines(0, 3) })], once);
  expect([await storedMessages(), notices]).toEqual([
    messages(0, 3),
    ["Busy. Waiting to try again.", "Storing again."],
  ]);
});

test("retention deletes old events, and keeps them from coming back", async () => {
  const text = `2020-01-01 00:00:00 INFO old\n${new Date().toISOString()} INFO new\n`;
  const folder = tempFolder({ "cart.log": text });
  const unlimited = await openLoading();
  await unlimited.ingest.loadPaths([folder], once);
  expect(await unlimited.storedMessages()).toEqual(["old", "new"]);
  const { ingest, storedMessages } = await openLoading({ retention: "7d" }, unlimited.store);
  expect(await ingest.loadPaths([folder], once)).toMatchObject([{ warnings: [{ code: "expired" }] }]);
  await ingest.close();
  expect(await storedMessages()).toEqual(["new"]);
});

describe("a bulk request", () => {
  const document = (msg) => JSON.stringify({ time: "2026-03-14T09:26:53Z", level: 30, msg });

  test("has a result for each item, and keeps what is not JSON", async () => {
    const { ingest, stored } = await openLoading();
    const body = [
      '{"index":{}}',
      document("a"),
      '{"delete":{"_id":"1"}}',
      '{"create":{"_index":"logs-pay-default"}}',
      document("a"),
      '{"index":{}}',
      "{broken",
      '{"index":{}}',
    ].join("\n");
    const items = await ingest.loadBulk(body, "cart");
    expect(items.map((item) => Object.entries(item).map(([action, { status }]) => `${action} ${status}`)[0])).toEqual([
      "index 201",
      "delete 400",
      "create 201",
      "index 201",
      "index 400",
    ]);
    expect((await stored()).map(({ service, message }) => `${service} ${message}`)).toEqual([
      "cart a",
      "pay a",
      "cart {broken",
    ]);
  });

  test("is new each time, where it gives no ids", async () => {
    const { ingest, storedMessages } = await openLoading();
    for (let sent = 0; sent < 2; sent++) await ingest.loadBulk(`{"index":{}}\n${document("a")}\n`);
    expect(await storedMessages()).toEqual(["a", "a"]);
  });

  test("uses the sender's ids where it gives them", async () => {
    const { ingest, storedMessages } = await openLoading();
    const item = (id) => `{"index":{"_id":"${id}"}}\n${document(id)}\n`;
    await ingest.loadBulk(item("a") + item("b"));
    await ingest.loadBulk(item("b") + item("c"));
    expect(await storedMessages()).toEqual(["a", "b", "c"]);
  });

  test("with a broken action stores nothing", async () => {
    const { ingest, stored } = await openLoading();
    await expect(ingest.loadBulk(`{"index":{}}\n${document("a")}\n${document("b")}\n`)).rejects.toThrow(
      /Line 3 is not an action/,
    );
    expect(await stored()).toEqual([]);
  });
});
