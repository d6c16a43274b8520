import { expect, test } from "vitest";
import { ALWAYS } from "@/lib/query/condition";
import { StoreReader } from "@/lib/store/reader";
import { eventsOf, storeWith } from "@/lib/store/testing/stores";
import { jsonLines, messagesOf } from "../testing/lines";
import { tail } from "./tail";

test("a line that turns searchable ten seconds after it arrived is still sent", async () => {
  const store = await storeWith({});
  const reader = new StoreReader(Object.create(store, { arrivalLagMs: { value: 15_000 } }));
  // The poll runs ten seconds after the arrival that is stamped on the line below, and cannot see it yet.
  const blind = await tail(reader, ALWAYS, undefined, Date.now() + 10_000);
  await store.append(eventsOf("shop.log", jsonLines(["late"])));
  expect(messagesOf((await tail(reader, ALWAYS, blind.nextCursor)).events)).toEqual(["late"]);
  // A caller whose response was lost polls with the same cursor again.
  expect(messagesOf((await tail(reader, ALWAYS, blind.nextCursor)).events)).toEqual(["late"]);
});

test("too many events are capped with a warning; a cursor that is not the tail's is refused", async () => {
  const store = await storeWith({});
  const reader = new StoreReader(store);
  const { nextCursor } = await tail(reader, ALWAYS);
  await store.append(eventsOf("shop.log", jsonLines(Array(5001).fill("again"))));
  expect((await tail(reader, ALWAYS, nextCursor)).events).toHaveLength(5000);
  expect(reader.warnings).toMatchObject([{ code: "tail_overflow" }]);
  await expect(tail(reader, ALWAYS, "nonsense")).rejects.toMatchObject({ code: "bad_cursor" });
});
