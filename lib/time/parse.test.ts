import fc from "fast-check";
import { expect, test } from "vitest";
import { splitTime } from "./text";
import { completeTime, isWholeSecond, parseTime } from "./parse";

const AT = Date.parse("2026-03-14T09:26:53Z");
const iso = (completed) => new Date(completed.time).toISOString();

test.each([
  "2026-03-14T09:26:53Z",
  "2026-03-14 10:26:53",
  "2026-03-14T14:56:53+05:30",
  "2026-03-14 04:26:53 -0500",
  "2026-03-14T11:26:53+02",
  "2026/3/14 10:26:53",
  "2026-03-14 01:26:53 PST",
  "2026年3月14日 10:26:53",
  "20260314T092653Z",
  "14/Mar/2026:09:26:53 +0000",
  "14-Mar-26 10:26:53",
  "14. März 2026 10:26:53",
  "14.03.2026 10:26:53",
  "14/03/2026 10:26:53",
  "3/14/2026, 10:26:53\u202fAM",
  "March 14, 2026 10:26:53 am",
  "Mar 14, 2026 @ 10:26:53.000",
  "Sat, 14 Mar 2026 09:26:53 GMT",
  "Sat Mar 14 10:26:53 CET 2026",
  "Sat Mar 14 2026 10:26:53 GMT+0100 (Central European Standard Time)",
  AT,
  AT / 1000,
  `${AT}000000`,
])("reads %s", (written) => expect(parseTime(written, "Europe/Berlin")).toBe(AT));

test.each(["2026-02-30 10:00:00", "2026-03-14 25:00:00", "01/02/2026 10:00:00", "10:00:00", "2026-03-14", "soon", 42])(
  "does not take %s for a whole time",
  (written) => expect(parseTime(written, "UTC")).toBeUndefined(),
);

test("follows a zone's change of offset", () => {
  const hoursBetween =
    (parseTime("2026-03-29 03:30:00", "Europe/Berlin") - parseTime("2026-03-29 01:30:00", "Europe/Berlin")) / 3.6e6;
  expect(hoursBetween).toBe(1);
});

test("a date that could be either way round is a stated guess, unless the order is given", () => {
  const near = Date.parse("2026-02-02");
  expect(completeTime("01/02/2026 10:00:00", "UTC", near)).toEqual({
    time: Date.parse("2026-02-01T10:00Z"),
    guessed: "order",
  });
  expect(completeTime("01/02/2026 10:00:00", "UTC", near, "mdy")).toEqual({ time: Date.parse("2026-01-02T10:00Z") });
});

test("a missing year or date rolls over with its neighbour", () => {
  const near = Date.parse("2025-12-31T23:59:58Z");
  expect(iso(completeTime("Jan  1 00:00:01", "UTC", near))).toBe("2026-01-01T00:00:01.000Z");
  expect(iso(completeTime("00:00:01.500", "UTC", near))).toBe("2026-01-01T00:00:01.500Z");
});

test("knows a time that is cut to the second", () => {
  expect(
    ["14/Mar/2026:09:26:53 +0000", "14.03.2026 09:26:53", "2026-03-14 09:26:53,000", AT].map(isWholeSecond),
  ).toEqual([true, true, false, false]);
});

test("the usual way to write a time is read as its unusual twin is", () => {
  const instant = fc.date({ min: new Date("2000-01-01"), max: new Date("2099-12-31"), noInvalidDate: true });
  fc.assert(
    fc.property(instant, fc.constantFrom("T", " "), fc.constantFrom(".", ","), (date, gap, point) => {
      const usual = date.toISOString().replace("T", gap).replace(".", point);
      expect(splitTime(usual)).toEqual(splitTime(usual.replace("Z", "000+00:00")));
      expect(splitTime(usual.slice(0, 19))).toEqual(splitTime(usual.slice(0, 19).replaceAll("-", "/")));
    }),
  );
});
