import fc from "fast-check";
import { expect, test } from "vitest";
import { SAMPLES } from "@/lib/formats/testing/samples";
import { inChunks, loadInto, readBytes } from "./testing/loading";

const RUNS = { seed: Number(process.env.FUZZ_SEED ?? 20_260_314), numRuns: Number(process.env.FUZZ_RUNS ?? 300) };

const SPLICES = [
  '"',
  "\\",
  "|",
  "^_^",
  "[",
  "]",
  "{",
  "}",
  "\n",
  "\n{\n",
  "\n}\n",
  " ",
  "\t",
  "=",
  "%",
  "\0",
  "é",
  "😀",
  "-",
  "99999999999999999999",
  '"__proto__":',
  "constructor",
  "token=",
  "2026-03-14T09:26:54.000000001Z stdout P ",
];
const edit = fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom("", ...SPLICES));
const record = fc
  .tuple(fc.constantFrom(...Object.values(SAMPLES).map(([text]) => text)), fc.array(edit, { maxLength: 4 }))
  .map(([text, edits]) =>
    edits.reduce((changed, [place, removed, added]) => {
      const at = place % (changed.length + 1);
      return changed.slice(0, at) + added + changed.slice(at + removed);
    }, text),
  );
const file = fc.array(record, { maxLength: 8 }).map((records) => Buffer.from(`# start\n${records.join("\n")}`));

test("damaged lines give valid events, each with its own id", async () => {
  const property = fc.asyncProperty(file, async (bytes) => {
    const { events, failure } = await readBytes(bytes);
    expect(failure).toBeUndefined();
    expect(new Set(events.map(({ id }) => id)).size).toBe(events.length);
    for (const { time, service, message, durationMs = 0, http } of events) {
      expect(Number.isInteger(time) && time >= 0 && time < 1e13).toBe(true);
      expect([typeof message, Boolean(service), durationMs >= 0, (http?.status ?? 100) >= 100]).toEqual([
        "string",
        true,
        true,
        true,
      ]);
    }
  });
  await fc.assert(property, RUNS);
});

test("no line is lost, whatever damaged lines surround it", async () => {
  const property = fc.asyncProperty(fc.array(record, { maxLength: 6 }), async (records) => {
    const { events } = await readBytes(
      ["# start", ...records.map((text, index) => `${text}\nmarker${index};`)].join("\n"),
    );
    expect(events.flatMap(({ raw }) => raw.match(/marker\d;/g) ?? [])).toEqual(
      records.map((_, index) => `marker${index};`),
    );
  });
  await fc.assert(property, RUNS);
});

test("the events are the same wherever a file is cut into chunks", async () => {
  const property = fc.asyncProperty(file, fc.integer({ min: 20, max: 400 }), async (bytes, size) => {
    const events = [];
    const load = loadInto(events);
    for await (const chunk of inChunks(bytes, size)) {
      await load.write(chunk);
      await load.storeFinished();
    }
    await load.end();
    expect(events).toEqual((await readBytes(bytes)).events);
  });
  await fc.assert(property, RUNS);
});

test("any bytes are parsed, or refused with a known code", async () => {
  const property = fc.asyncProperty(
    fc.constantFrom("", "1f8b08", "fffe", "5b7b22"),
    fc.uint8Array({ maxLength: 300, size: "max" }),
    async (head, rest) => {
      const { failure } = await readBytes(Buffer.concat([Buffer.from(head, "hex"), rest]));
      expect([undefined, "not_text", "bad_gzip"]).toContain(failure && (failure.code ?? failure));
    },
  );
  await fc.assert(property, RUNS);
});
