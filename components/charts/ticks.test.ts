import { expect, it } from "vitest";
import { formatTime } from "@/components/time/format";
import { seriesAt } from "./scale";
import { timeTicks, valueTicks } from "./ticks";

it("puts time ticks on round times of the zone, across a change of daylight saving", () => {
  const range = { from: Date.parse("2026-03-28T20:30Z"), to: Date.parse("2026-03-29T20:30Z") };
  const clock = timeTicks(range, "Europe/Berlin").map((tick) => formatTime(tick, "Europe/Berlin", "minutes"));
  expect(clock).toEqual(["00:00", "06:00", "12:00", "18:00"]);
});

it("covers the values and zero with round steps", () => {
  expect(valueTicks(0.02, 0.27)).toEqual([0, 0.1, 0.2, 0.3]);
  expect(valueTicks(-30, 45)).toEqual([-40, -20, 0, 20, 40, 60]);
  expect(valueTicks(0, 1, true)).toEqual([0, 1]);
});

it("picks the bar that the pointer is in, or else the nearest line", () => {
  const bars = [10, 0, 30].map((value) => ({ kind: "bar", values: [value] }));
  expect([0.2, 0.3, 1].map((height) => seriesAt({ series: bars }, 0, height))).toEqual([0, 2, 2]);
  expect(seriesAt({ series: [{ values: [40] }, { values: [undefined] }, { values: [5] }] }, 0, 0.3)).toBe(2);
});
