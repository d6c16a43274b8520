import { describe, expect, test } from "vitest";
import { bucketEdges } from "./buckets";
import { parseInstant, parseRange } from "./parse-range";

const HOUR = 3_600_000;
const clock = { now: Date.parse("2026-03-29T10:30:00Z"), zone: "Europe/Berlin" };

describe("times", () => {
  test.each([
    ["now-15m", "2026-03-29T10:15:00Z"],
    ["now/d", "2026-03-28T23:00:00Z"],
    ["now-1d", "2026-03-28T11:30:00Z"],
    ["2026-03-01||+1M/d", "2026-03-31T22:00:00Z"],
    ["1774780200000", "2026-03-29T10:30:00Z"],
    ["1774780200", "2026-03-29T10:30:00Z"],
    ["2026-03-29T12:30:00 02:00", "2026-03-29T10:30:00Z"],
    ["2026-03-29 12:30:00,250", "2026-03-29T10:30:00.250Z"],
    ["[29/Mar/2026:06:30:00 -0400]", "2026-03-29T10:30:00Z"],
    ["Mar 29, 2026 @ 12:30:00.000", "2026-03-29T10:30:00Z"],
    ["Sun, 29 Mar 2026 10:30:00 GMT", "2026-03-29T10:30:00Z"],
    ["9:05", "2026-03-29T07:05:00Z"],
  ])("%s", (text, iso) => expect(parseInstant(text, clock)).toBe(Date.parse(iso)));

  test("what is no time, or could be read two ways, is refused by name", () => {
    expect(() => parseRange("01/02/2026", "now", clock)).toThrow("“01/02/2026” is not a time for “from”");
    expect(() => parseRange("now", "now-1h", clock)).toThrow("ends before it begins");
  });
});

describe("buckets", () => {
  const hoursOf = (from, to, zone, target) => {
    const edges = bucketEdges(parseRange(from, to, { now: 0, zone }), zone, target);
    return edges.slice(1).map((edge, i) => (edge - edges[i]) / HOUR);
  };

  test("days begin at the viewer's midnight", () => {
    const [first] = bucketEdges({ from: clock.now, to: clock.now + 40 * 24 * HOUR }, "Asia/Kathmandu");
    expect(new Date(first).toISOString()).toBe("2026-03-28T18:15:00.000Z");
  });

  test("days of 23 and 25 hours stay one bucket", () => {
    expect(hoursOf("2026-03-28", "2026-03-31", "Europe/Berlin", 3)).toEqual([24, 23, 24]);
    expect(hoursOf("2026-10-24", "2026-10-27", "Europe/Berlin", 4)).toEqual([24, 25, 24]);
    expect(hoursOf("2026-10-25", "2026-10-26", "Europe/Berlin", 5)).toEqual([7, 6, 6, 6]);
    expect(hoursOf("2026-10-25", "2026-10-26", "Europe/Berlin", 25)).toEqual(Array(25).fill(1));
  });

  test("the day after one that had no midnight begins at midnight again", () => {
    expect(hoursOf("2026-09-05", "2026-09-08", "America/Santiago", 3)).toEqual([24, 23, 24]);
  });

  test.each([
    "Europe/Berlin 2026-03-29",
    "Europe/Berlin 2026-10-25",
    "America/Santiago 2026-09-06",
    "America/Santiago 2026-04-04",
    "America/Havana 2026-11-01",
    "Australia/Lord_Howe 2026-04-05",
  ])("edges rise and cover the range at every size, in %s", (place) => {
    const [zone, day] = place.split(" ");
    for (let start = -12; start <= 30; start += 3.5) {
      for (const target of [2, 4, 8, 16, 24, 48, 96]) {
        const from = Date.parse(day) + start * HOUR;
        const edges = bucketEdges({ from, to: from + 48 * HOUR }, zone, target);
        expect(
          edges[0] <= from && edges.at(-1) >= from + 48 * HOUR && edges.every((edge, i) => !i || edge > edges[i - 1]),
        ).toBe(true);
      }
    }
  });
});
