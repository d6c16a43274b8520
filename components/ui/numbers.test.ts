import { expect, test } from "vitest";
import { formatBytes, formatDuration, formatPercent } from "./numbers";

test("a small share is never rounded to 0%, nor a large one to 100%", () => {
  expect([0, 0.00001, 0.0042, 0.125, 0.9952, 0.999999, 1, null].map(formatPercent)).toEqual([
    "0%",
    "<0.01%",
    "0.42%",
    "12.5%",
    "99.52%",
    ">99.99%",
    "100%",
    "–",
  ]);
});

test("amounts take the unit that keeps them short", () => {
  expect([0, 0.42, 87, 999.9, 1250, 90_000].map(formatDuration)).toEqual([
    "0 ms",
    "0.42 ms",
    "87 ms",
    "1 s",
    "1.25 s",
    "1.5 min",
  ]);
  expect(formatBytes(3_200_000)).toBe("3.2 MB");
});
