import pLimit from "p-limit";
import type { Call, LogStore, Selection } from "../store";
import { readGroups } from "./aggregate";
import { Bindings } from "./bindings";
import { Database, rowsOf, type EmbeddedOptions } from "./database";
import { isLookUp } from "./look-up";
import { packRows, type PackedRows } from "./pack";
import { readPage } from "./page";
import { Writer } from "./writer";

/** DuckDB works on Node's four pool threads. With one kept for writing, one is always free for look-ups. */
const SCANS_AT_ONCE = 2;

/** The store that needs no server: one DuckDB file. */
export async function openEmbeddedStore(options: EmbeddedOptions = {}): Promise<LogStore> {
  const database = new Database(options);
  const writer = await database.use(Writer.open);
  const [scans, writes] = [pLimit(SCANS_AT_ONCE), pLimit(1)];

  function read<T>({ where }: Selection, { signal }: Call, work: Parameters<typeof database.use<T>>[0]): Promise<T> {
    return isLookUp(where) ? database.use(work, signal) : scans(() => database.use(work, signal));
  }

  async function deleteBefore(time: number): Promise<void> {
    await database.use(async (connection) => {
      const bind = new Bindings();
      const limit = bind.long(time);
      await rowsOf(connection, `DELETE FROM events WHERE time < ${limit}`, bind);
      await rowsOf(connection, `DELETE FROM batches WHERE last_time < ${limit}`, bind);
    });
  }

  return {
    kind: "embedded",
    label: "the embedded store",
    arrivalLagMs: 3000,
    fields: async () => [...writer.fieldTypes].map(([name, type]) => ({ name, type })),
    page: (request, call) => read(request, call, (connection) => readPage(connection, request)),
    aggregate: (request, call) => read(request, call, (connection) => readGroups(connection, request)),
    packing: { store: "embedded" },
    async append(events) {
      const batch = Array.isArray(events) ? packRows(events) : (events as PackedRows);
      if (!batch.rows) return { stored: 0, duplicates: 0 };
      return writes(() => database.use((connection) => writer.append(connection, batch)));
    },
    refresh: () => writes(() => undefined),
    deleteBefore: (time) => writes(() => deleteBefore(time)),
    ping: () => database.use(async () => undefined),
    close: () => writes(() => database.close()),
  };
}
