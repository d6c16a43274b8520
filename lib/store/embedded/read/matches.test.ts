import { expect, test, vi } from "vitest";
import { ALL_TIME } from "@/lib/time/range";
import { StoreCache } from "../../cache";
import { Database } from "../database";
import { openMatchCache } from "./matches";

const where = { op: "phrase", words: ["timeout"] };

async function withMatchCache(check) {
  const database = new Database({});
  await check(openMatchCache(database, new StoreCache()), vi.spyOn(database, "use")).finally(() => database.close());
}

test("concurrent reads share one scan, which goes on when the read that started it is aborted", () =>
  withMatchCache(async ({ find, get }, scans) => {
    const [selection, first] = [{ range: ALL_TIME, where }, new AbortController()];
    const reads = [find(selection, 1, first.signal), find(selection, 1)];
    first.abort();
    expect((await Promise.all(reads))[1]).toMatchObject({ upTo: 1, blocks: "" });
    expect(await find(selection, 2)).toBe(get(selection));
    expect(scans).toHaveBeenCalledTimes(1);
  }));

test("matches of too narrow a range are replaced", () =>
  withMatchCache(async ({ find, get }, scans) => {
    const [narrow, wide] = [1000, 3_600_000].map((to) => ({ range: { from: 0, to }, where }));
    const [, matches] = await Promise.all([find(narrow, 1), find(wide, 1)]);
    expect(matches.range.to).toBeGreaterThanOrEqual(wide.range.to);
    expect(get(narrow)).toBe(matches);
    expect(scans).toHaveBeenCalledTimes(2);
  }));
