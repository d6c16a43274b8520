import { describe } from "vitest";
import { openStore, usePrefixes } from "@/lib/store/elasticsearch/testing/cluster";
import { load } from "@/testing/cluster.mjs";
import { describeSearch, loadingInto } from "../testing/behaviour";

const newPrefix = usePrefixes();
const randomQueries = Number(process.env.SPOOR_TEST_RANDOM_QUERIES ?? 100);

/** A line as a shipper sends it. It is joined as text, so that long integers stay whole. */
function shipped(line, offset, live) {
  const added = {
    "@timestamp": JSON.parse(line).time,
    // Only where it is needed, since a search for digits could find them in the present time.
    event: live ? { ingested: new Date() } : undefined,
    log: { offset: 100_000 + offset },
  };
  return `${JSON.stringify(added).slice(0, -1)},${line.slice(1)}`;
}

describe("on Spoor's own indices", () => {
  describeSearch(async () => loadingInto(await openStore(newPrefix(), { writable: true })), { randomQueries });
});

describe("on a shipper's index, with the default mapping", () => {
  async function open() {
    const prefix = newPrefix();
    return {
      store: await openStore(prefix),
      add: (name, text) =>
        load(
          `${prefix}-shipped`,
          text.split("\n").map((line, offset) => shipped(line, offset, name === "live.log")),
        ),
    };
  }
  describeSearch(open, { randomQueries });
});
