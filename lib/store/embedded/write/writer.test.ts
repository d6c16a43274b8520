import { statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toWords } from "@/lib/event/words";
import { ALWAYS } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { tempFolder } from "@/testing/temp.mjs";
import { StoreReader } from "../../reader";
import { event } from "../../testing/sample-events";
import { CellWriter } from "../schema/cell-writer";
import { openEmbeddedStore } from "../open";

const batchOf = (first, length) => Array.from({ length }, (_, i) => event(first + i));

async function loadInBulk(store, batches) {
  const appending = batches.map((batch) => store.append(batch, { bulk: true }));
  await store.refresh();
  return Promise.all(appending);
}

test("batches that are cut between transactions are stored once and in order, and each gets its own result", async () => {
  const store = await openEmbeddedStore();
  const batches = [batchOf(0, 30_000), [...batchOf(30_000, 5000), event(30_001)], batchOf(35_000, 10)];
  expect(await loadInBulk(store, batches)).toEqual([
    { stored: 30_000, duplicates: 0 },
    { stored: 5000, duplicates: 1 },
    { stored: 10, duplicates: 0 },
  ]);
  expect(await loadInBulk(store, [batchOf(1000, 34_020)])).toEqual([{ stored: 10, duplicates: 34_010 }]);

  const range = { from: event(32_760).time, to: ALL_TIME.to };
  const page = await new StoreReader(store).page({ range, where: ALWAYS, limit: 20, oldestFirst: true, count: true });
  expect(page.total).toBe(35_020 - 32_760);
  expect(page.events.map(({ id }) => id)).toEqual(batchOf(32_760, 20).map(({ id }) => id));
}, 60_000);

test("a batch that is buffered is written before an ordinary append", async () => {
  const store = await openEmbeddedStore();
  const held = store.append(batchOf(0, 3), { bulk: true });
  expect(await store.append(batchOf(2, 2))).toEqual({ stored: 1, duplicates: 1 });
  expect(await held).toEqual({ stored: 3, duplicates: 0 });
});

test("the words that are encoded in a batch equal those of toWords", () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: "grapheme" }), fc.string({ unit: "binary-ascii" }));
  fc.assert(
    fc.property(fc.array(text, { minLength: 1 }), (texts) => {
      const cells = new CellWriter();
      cells.words(texts);
      expect(new TextDecoder().decode(cells.finish())).toBe(toWords(texts.join(" ")));
    }),
    { numRuns: 2000 },
  );
});

test("a duration too large for a number does not keep its line from being read", async () => {
  const store = await openEmbeddedStore();
  await store.append([event(1, { durationMs: Infinity })]);
  const { events } = await new StoreReader(store).page({ range: ALL_TIME, where: ALWAYS, limit: 1 });
  expect(events.map(({ message, durationMs }) => [message, durationMs])).toEqual([["line 1", undefined]]);
});

test("the file stops growing while old events are deleted as fast as new ones come", async () => {
  const path = join(tempFolder(), "events.duckdb");
  const EVENTS = 70_000;
  const sizes = [];
  for (let round = 0; round < 6; round++) {
    const store = await openEmbeddedStore({ path });
    await loadInBulk(store, [batchOf(round * EVENTS, EVENTS)]);
    await store.deleteBefore(event(round * EVENTS).time);
    await store.close();
    sizes.push(statSync(path).size);
  }
  expect(sizes[5]).toBeLessThan(1.25 * sizes[2]);
}, 180_000);
