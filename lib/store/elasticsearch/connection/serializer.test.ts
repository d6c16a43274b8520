import { expect, test } from "vitest";
import { LosslessSerializer } from "./serializer";

test("only integers that a double cannot hold become text", () => {
  const json = String.raw`{"id":-9223372036854775807,"safe":1797847565039000,"fine":0.12345678901234567891,"text":"a\":12345678901234567890,\\"}`;
  expect(new LosslessSerializer().deserialize(json)).toEqual({ ...JSON.parse(json), id: "-9223372036854775807" });
});
