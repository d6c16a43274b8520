import { expect, test } from "vitest";
import { findDefaultRange } from "./default-range";
import { StoreReader } from "./reader";
import { storeWith } from "./testing/stores";

const NOW = Date.parse("2026-03-04T12:00:00Z");
const LIVE = { to: "now", moved: false };

test.each([
  ["nothing stored", [], { from: "now-1h", ...LIVE }],
  ["logs in the last hour", ["2026-03-04T11:10:00Z", "2026-03-04T11:59:00Z"], { from: "now-1h", ...LIVE }],
  ["logs that began just now", ["2026-03-04T11:58:00Z"], { from: "now-15m", ...LIVE }],
  [
    "a sparse old file",
    ["2026-01-02T03:04:05.600Z", "2026-01-20T00:00:00Z"],
    { from: "2026-01-02T03:04:05.000Z", to: "2026-01-20T00:00:01.000Z", moved: true },
  ],
  [
    "one stray line in the future",
    ["2026-03-01T00:00:00Z", "2031-01-01T00:00:00Z"],
    { from: "2026-03-01T00:00:00.000Z", to: "2026-03-01T00:00:01.000Z", moved: true },
  ],
  [
    "only the future, as a wrong zone gives",
    ["2026-03-04T19:00:00Z"],
    { from: "2026-03-04T19:00:00.000Z", to: "2026-03-04T19:00:01.000Z", moved: true },
  ],
])("%s", async (_, times, expected) => {
  const store = await storeWith({
    "a.log": times.map((time) => JSON.stringify({ time, level: "info", msg: "x" })).join("\n"),
  });
  expect(await findDefaultRange(new StoreReader(store), NOW)).toEqual(expected);
});
