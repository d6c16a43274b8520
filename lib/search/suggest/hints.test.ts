import { expect, test } from "vitest";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { hintsFor } from "./hints";
import { jsonLines, START } from "../testing/lines";

const reader = new StoreReader(
  await storeWith({ "shop.log": jsonLines(["checkout failed", "checkout done", "SocketTimeoutException"]) }),
);

test("an empty range points to when there are matches", async () => {
  const hints = await hintsFor(reader, { q: "checkout", from: "2026-04-01", tz: "UTC" });
  expect(hints).toEqual({ extent: { from: START, to: START + 1001 }, alternatives: [] });
});

test("a term is widened or dropped where that finds lines, within the filters", async () => {
  const nearby = async (q, filters) =>
    (await hintsFor(reader, { q, tz: "UTC" }, filters)).alternatives.map((hint) => hint.q);
  expect(await nearby("failed checkouts")).toEqual(["failed and *checkout*", "failed"]);
  expect(await nearby("timeout")).toEqual(["*timeout*"]);
  expect(await nearby("timeout", "level:error")).toEqual([]);
});
