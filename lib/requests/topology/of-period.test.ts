import { expect, test } from "vitest";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { fetchRequest } from "../gather/gather";
import { T0 } from "../testing/lines";
import { learnTopologyAround } from "./of-period";

const REQUESTS = 31_000;

/** Two bursts, with nothing in the middle of the period. */
const startOf = (n) => T0 + (n % 2) * 400_000 + n * 3;

function logOf(url, endsAfterMs, durationMs) {
  const line = (n) => ({ time: startOf(n) + endsAfterMs, level: "info", msg: "done", requestId: `r-${n}` });
  return Array.from({ length: REQUESTS }, (_, n) =>
    JSON.stringify({ ...line(n), method: "GET", url, status: 200, durationMs }),
  ).join("\n");
}

test("a busy period, of which only short windows are read, still shows a clock that is off", async () => {
  const store = await storeWith({ "web.log": logOf("/a", 50, 50), "stock.log": logOf("/b", 2045, 40) });
  try {
    const reader = new StoreReader(store);
    const { shifts, requestCounts } = await learnTopologyAround(reader, (await fetchRequest(reader, "r-9001")).events);
    expect(shifts.map(({ ms }) => Math.abs(ms))).toEqual([2000]);
    expect(requestCounts.get("web")).toBeGreaterThan(100);
  } finally {
    await store.close();
  }
});
