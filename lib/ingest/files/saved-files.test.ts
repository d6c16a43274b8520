import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { AT, JAVA_STACK } from "@/lib/formats/testing/lines";
import { MAX_LINE_LENGTH } from "@/lib/formats/pipeline/lines";
import { line, lines, readBytes } from "../testing/loading";

const TEXT = `${line(1, " café €5")}2026-03-14 09:26:54.000 ERROR failed\n${JAVA_STACK}\n${line(3)}`;
const OBJECTS = [
  { time: AT, level: 30, msg: 'a "quoted" ] } \\', list: [{ n: 1 }, { n: 2 }] },
  { time: AT + 1, level: 40, msg: "café" },
];
const NDJSON = OBJECTS.map((object) => `${JSON.stringify(object)}\n`).join("");

const utf16 = (text) => Buffer.from(text, "utf16le");
const meaning = ({ events }) =>
  events.map(({ time, level, message, error, fields }) => ({ time, level, message, error, fields }));

describe.each([undefined, 1, 7])("in chunks of %s bytes", (size) => {
  test.each([
    ["a byte-order mark", `\ufeff${TEXT}`],
    ["UTF-16", utf16(`\ufeff${TEXT}`)],
    ["UTF-16 with no mark", utf16(TEXT)],
    ["UTF-16, big-endian", utf16(`\ufeff${TEXT}`).swap16()],
    ["Windows-1252", Buffer.from(TEXT.replace("€", "\u0080"), "latin1")],
    ["no-break spaces", TEXT.replaceAll(" ", "\u00a0")],
    ["CRLF", TEXT.replaceAll("\n", "\r\n")],
    ["CR", TEXT.replaceAll("\n", "\r")],
    ["blank lines", `\n\n${TEXT.replaceAll("\n2026", "\n \n\n2026")}\n\n`],
    ["no last line feed", TEXT.trimEnd()],
    ["the zeros of a truncated file", `${"\0".repeat(9000)}${TEXT}`],
    ["gzip", gzipSync(TEXT)],
    ["two gzip members", Buffer.concat([gzipSync(TEXT.slice(0, 60)), gzipSync(TEXT.slice(60))])],
  ])("%s gives the clean file's events and ids", async (_, bytes) => {
    const [clean, saved] = [await readBytes(TEXT), await readBytes(bytes, { size })];
    expect(saved.events.map(({ id }) => id)).toEqual(clean.events.map(({ id }) => id));
    expect(meaning(saved)).toEqual(meaning(clean));
    expect(clean.events).toHaveLength(3);
  });

  test.each([
    ["an array", JSON.stringify(OBJECTS)],
    ["a pretty-printed array", `\ufeff${JSON.stringify(OBJECTS, null, 2).replaceAll("\n", "\r\n")}\n`],
    ["pretty-printed objects", OBJECTS.map((object) => JSON.stringify(object, null, "\t")).join("\n")],
    ["lines that end in commas", NDJSON.replaceAll("}\n", ",},\n")],
  ])("%s gives the events of one object a line", async (_, text) => {
    expect(meaning(await readBytes(text, { size }))).toEqual(meaning(await readBytes(NDJSON)));
  });
});

const withBytes = (hex) =>
  Buffer.concat([Buffer.from(line(1, " ").trimEnd() + " "), Buffer.from(hex, "hex"), Buffer.from("\n")]);

test.each([
  ["gbk", "b6a9b5a5caa7b0dc", "订单失败"],
  ["windows-1251", "cef8e8e1eae0", "Ошибка"],
  ["shift_jis", "83478389815b", "エラー"],
  ["windows-1252", "4772f6df65", "Größe"],
])("%s is guessed, and the guess is stated", async (encoding, hex, text) => {
  const { events, summary } = await readBytes(withBytes(hex));
  expect(events[0].message).toBe(`line 1 ${text}`);
  expect(summary.warnings[0].message).toMatch(
    new RegExp(`^Line 1 is not UTF-8, and was read as ${encoding}.*--encoding`),
  );
});

test("an encoding that is given is used without a guess", async () => {
  const { events, summary } = await readBytes(withBytes("bfc0b7f9"), { encoding: "euc-kr" });
  expect([events[0].message, summary.warnings]).toEqual(["line 1 오류", []]);
});

test("gzip that is cut short gives what it holds, and says so", async () => {
  const { events, failure } = await readBytes(gzipSync(lines(0, 5000)).subarray(0, -200));
  expect(events.length).toBeGreaterThan(4500);
  expect(failure.message).toMatch(/cut short/);
});

test.each([
  ["504b030414000000", /zip archive/],
  ["28b52ffd04580000", /zstd/],
  ["7f454c4602010100000000000000000003003e00", /not a text file/],
])("a file that begins %s is refused, and its kind is named", async (hex, message) => {
  expect((await readBytes(Buffer.from(hex, "hex"))).failure.message).toMatch(message);
});

test("a 3 MB line is whole; one past 32 MB is cut and marked, and the next is read", async () => {
  const text = line(1, " x".repeat(1_500_000)) + line(2, "y".repeat(MAX_LINE_LENGTH)) + line(3);
  const { events, summary } = await readBytes(text, { size: 1 << 19 });
  expect(events[0].message).toHaveLength(3_000_006);
  expect(events[1].message.slice(-40)).toMatch(/y \[cut: the line is over 32 MB\]$/);
  expect([events[2].message, summary.warnings[0].message]).toEqual([
    "line 3",
    expect.stringMatching(/^Line 2 is over 32 MB/),
  ]);
});
