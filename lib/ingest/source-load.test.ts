import { expect, test } from "vitest";
import { AT, JAVA_STACK } from "@/lib/formats/testing/lines";
import { readBytes } from "./testing/loading";

const PADDING = "x".repeat(20_000);
const dated = (n, more) => JSON.stringify({ time: AT + n, msg: PADDING, ...more });

test.each([
  ["lines that stand alone", (n) => dated(n)],
  [
    "lines that take the time of the one before",
    (n) => (n < 60 || n % 9 === 0 ? dated(n) : JSON.stringify({ msg: PADDING })),
  ],
  [
    "stacks that cross chunk boundaries",
    (n) => (n < 60 ? dated(n) : `2026-03-14 09:26:53 ERROR ${n}\n${PADDING}\n${JAVA_STACK}`),
  ],
  [
    "requests that cross chunk boundaries",
    (n) =>
      n < 100
        ? dated(n, n >= 60 && { reqId: `r${n}`, url: `/${n}`, msg: "incoming request", pad: PADDING })
        : dated(n, { reqId: `r${n - 60}`, status: 200, responseTime: 1 }),
  ],
])("chunks parsed in parallel give the same events as chunks parsed in turn: %s", async (_, lineOf) => {
  const text = Array.from({ length: 240 }, (_, n) => `${lineOf(n)}\n`).join("");
  const read = async (count) => {
    const { events } = await readBytes(text, { size: 100_000, parallelism: () => count });
    return events.map(({ id, time, position, http, raw }) => [id, time, position, http, raw.length]);
  };
  const inTurn = await read(1);
  expect(inTurn).toHaveLength(240);
  expect(await read(3)).toEqual(inTurn);
});
