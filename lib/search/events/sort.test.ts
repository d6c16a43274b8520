import { expect, test } from "vitest";
import { ALWAYS } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { search } from "./search";

test("process ids sort as numbers", async () => {
  const lines = [100, 3, 20].map((pid) => JSON.stringify({ time: 1.9e12, level: 30, pid, msg: `from ${pid}` }));
  const store = await storeWith({ "web.log": lines.join("\n") });
  const { events } = await search(
    new StoreReader(store),
    { range: ALL_TIME, where: ALWAYS },
    { limit: 9, sort: "pid" },
  );
  await store.close();
  expect(events.map(({ message }) => message)).toEqual(["from 3", "from 20", "from 100"]);
});
