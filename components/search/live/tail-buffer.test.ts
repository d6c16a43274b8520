import { expect, test } from "vitest";
import { MAX_TAIL_LINES, withArrivals } from "./tail-buffer";

const lines = (from, count) => Array.from({ length: count }, (_, i) => ({ id: String(from + count - 1 - i) }));

test("a minute at 1,000 lines a second, with overlapping polls, keeps the latest lines once each", () => {
  let buffer = { events: [], arrived: 0 };
  for (let second = 0; second < 60; second++) buffer = withArrivals(buffer, lines(second * 1000, 3000));
  expect(buffer.arrived).toBe(62_000);
  expect(buffer.events).toEqual(lines(62_000 - MAX_TAIL_LINES, MAX_TAIL_LINES));
});
