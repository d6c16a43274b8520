import { expect, test } from "vitest";
import { formatAge, formatSpan, formatTime } from "./format";
import { rangeLabel } from "./range-label";

const NOW = Date.parse("2026-06-01T00:00:00Z");

test("times follow the zone across a change of daylight saving", () => {
  expect(formatTime("2026-03-29T00:59:59.007Z", "Europe/Berlin", "full")).toBe("2026-03-29 01:59:59.007");
  expect(formatTime("2026-03-29T01:00:00Z", "Europe/Berlin", "seconds")).toBe("03:00:00");
  expect(formatTime("2026-03-28T23:00:00Z", "Europe/Berlin", "minutes")).toBe("00:00");
});

test.each([
  ["2026-03-04T10:00:00Z", "2026-03-04T10:30:00Z", "Mar 4, 10:00 – 10:30"],
  ["2026-03-04T10:00:05Z", "2026-03-04T10:30:00Z", "Mar 4, 10:00:05 – 10:30:00"],
  ["2025-12-31T10:00:05Z", "2026-01-01T10:30:00Z", "Dec 31 2025, 10:00 – Jan 1, 10:30"],
])("a span leaves out the day, year and seconds where it can: %s to %s", (from, to, label) => {
  expect(formatSpan(from, to, "UTC", NOW)).toBe(label);
});

test("ages and relative ranges read as words", () => {
  expect([formatAge(NOW - 310_000, NOW), formatAge(NOW + 7_200_000, NOW), formatAge(NOW, NOW)]).toEqual([
    "5 min ago",
    "in 2 h",
    "just now",
  ]);
  expect(["now-1h", "now-15m", "0"].map((from) => rangeLabel(from, "now", "UTC"))).toEqual([
    "Last hour",
    "Last 15 minutes",
    "All time",
  ]);
});
