import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../../reader";
import { parseSelection } from "../../select";
import { allPages } from "../../testing/stores";

/** Shorthands that query a store in KQL. `reader.warnings` collects the warnings of all the queries. */
export function querying(store) {
  const reader = new StoreReader(store);
  const selection = async (q, range = ALL_TIME) => ({
    where: (await parseSelection(new StoreReader(store), { q, tz: "UTC" })).where,
    range,
  });
  async function find(q = "", { range, limit = 1000, ...more } = {}) {
    return allPages(reader, { ...(await selection(q, range)), limit, oldestFirst: true, ...more });
  }
  const aggregate = async (q, { range, ...more } = {}) => reader.aggregate({ ...(await selection(q, range)), ...more });
  return {
    store,
    reader,
    find,
    aggregate,
    messages: async (q, more) => (await find(q, more)).map(({ message }) => message),
    count: async (q = "", range) => (await aggregate(q, { range }))[0].count,
    /** The count of each group, by the group's keys joined with commas. */
    counts: async (q, ...by) => {
      const dimensions = by.map((item) => (typeof item === "string" ? { terms: item, size: 100 } : item));
      return Object.fromEntries(
        (await aggregate(q, { by: dimensions })).map(({ keys, count }) => [keys.join(), count]),
      );
    },
    codes: () => reader.warnings.map(({ code }) => code),
  };
}
