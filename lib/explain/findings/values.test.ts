import { expect, test } from "vitest";
import { line } from "@/lib/requests/testing/lines";
import { ValueExtractor } from "./values";

test("a long id within a JSON string keeps every digit", () => {
  const event = line("shop", 0, { fields: { payload: '{"tenant":9007199254740993}' } });
  const values = [];
  new ValueExtractor([event]).read(event, (field, value) => values.push([field, value]));
  expect(values).toEqual([["payload.tenant", "9007199254740993"]]);
});
