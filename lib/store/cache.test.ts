import { expect, test } from "vitest";
import { StoreCache } from "./cache";

const staying = () => new AbortController().signal;
const responsesIn = (cache, ttlMs, staleAfter = "edit") => cache.section("responses", { ttlMs, staleAfter });

function slowWork() {
  const runs = [];
  const work = (signal) => new Promise((resolve, reject) => runs.push({ signal, resolve, reject }));
  return { runs, work };
}

test("equal keys share one computation, while it runs and for a while after", async () => {
  const [responses, { runs, work }] = [responsesIn(new StoreCache(), 60_000), slowWork()];
  const asked = Array.from({ length: 50 }, () => responses.remember("red", work, staying()));
  runs[0].resolve("figures");
  expect(new Set(await Promise.all(asked))).toEqual(new Set(["figures"]));
  expect(await responses.remember("red", work, staying())).toBe("figures");
  expect(runs).toHaveLength(1);
});

test("a computation stops when its last caller leaves, and no sooner", () => {
  const [responses, { runs, work }] = [responsesIn(new StoreCache(), 0), slowWork()];
  const callers = [new AbortController(), new AbortController()];
  for (const { signal } of callers) responses.remember("red", work, signal);
  callers[0].abort();
  expect(runs[0].signal.aborted).toBe(false);
  callers[1].abort();
  expect(runs[0].signal.aborted).toBe(true);
  responses.remember("red", work, staying());
  expect(runs).toHaveLength(2);
});

test("neither a failure nor a value begun before a change is given again", async () => {
  const cache = new StoreCache();
  const [responses, { runs, work }] = [responsesIn(cache, 60_000), slowWork()];
  const failing = responses.remember("red", work, staying());
  runs[0].reject(new Error("down"));
  await expect(failing).rejects.toThrow("down");
  const outdated = responses.remember("red", work, staying());
  cache.invalidate("edit");
  runs[1].resolve("before");
  await outdated;
  expect(await responses.remember("red", async () => "after", staying())).toBe("after");
});

test("new events expire cheap responses, and not costly ones", async () => {
  const cache = new StoreCache();
  const [cheap, costly] = [responsesIn(cache, 2000, "append"), responsesIn(cache, 60_000)];
  const ask = (text) =>
    Promise.all([cheap.remember("search", async () => text), costly.remember("explain", async () => text)]);
  await ask("old");
  cache.invalidate("append");
  expect(await ask("new")).toEqual(["new", "old"]);
});

test.each([
  ["append", ["edit", "growth", undefined]],
  ["edit", ["growth", undefined]],
  ["growth", [undefined]],
])("the change %s expires what smaller changes do too", (change, survivors) => {
  const cache = new StoreCache();
  const policies = ["append", "edit", "growth", undefined];
  const sectionOf = (staleAfter) => cache.section(`until ${staleAfter}`, { ttlMs: 60_000, staleAfter });
  for (const staleAfter of policies) sectionOf(staleAfter).set("key", true);
  cache.invalidate(change);
  expect(policies.filter((staleAfter) => sectionOf(staleAfter).get("key"))).toEqual(survivors);
});

test("all sections share one size limit, and the least recently used value goes first", () => {
  const cache = new StoreCache(2500);
  const [scans, responses] = ["scans", "responses"].map((name) =>
    cache.section(name, { ttlMs: 60_000, bytesOf: () => 1000 }),
  );
  scans.set("a", "first");
  scans.set("b", "second");
  scans.get("a");
  responses.set("a", "third");
  expect([scans.get("a"), scans.get("b"), responses.get("a")]).toEqual(["first", undefined, "third"]);
});

test("a section with maxBytes evicts its own least recently used values, and no others", () => {
  const cache = new StoreCache();
  const others = responsesIn(cache, 60_000);
  const events = cache.section("events", { ttlMs: 60_000, bytesOf: () => 10, maxBytes: 20 });
  others.set("a", "kept");
  events.set("a", 1);
  events.set("b", 2);
  events.get("a");
  events.set("c", 3);
  expect([others.get("a"), ...["a", "b", "c"].map(events.get)]).toEqual(["kept", 1, undefined, 3]);
});
