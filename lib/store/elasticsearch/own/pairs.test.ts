import fc from "fast-check";
import { expect, test } from "vitest";
import { sortable } from "./pairs";

test("numbers keep their order as terms", () => {
  const number = fc.double({ noNaN: true });
  fc.assert(
    fc.property(
      number,
      number,
      (a, b) => void expect([sortable(a) < sortable(b), sortable(a) === sortable(b)]).toEqual([a < b, a === b]),
    ),
  );
});
