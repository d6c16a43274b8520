import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { StoreCache } from "../cache";
import type { ReadContext } from "../store";
import { ClusterClient } from "./connection/client";
import { Searcher } from "./connection/searcher";
import { describeCluster } from "./describe/cluster";
import type { ClusterStore } from "./describe/description";
import { FieldList } from "./describe/fields";
import { Catalog, type LogIndices } from "./catalog/catalog";
import { toBatch } from "../batch";
import { DocumentEncoder } from "./own/encoder";
import { Writer } from "./own/writer";
import { readGroups } from "./read/aggregate";
import { readPage } from "./read/page";
import type { SearchContext } from "./read/context";
import { Scanner } from "./read/scanner";

const PING_TIMEOUT_MS = 4000;
/** Shippers hold lines for up to ten seconds, and an index that nobody searches refreshes lazily. */
const ARRIVAL_LAG_MS = 15_000;

/** The work goes on for others who wait for it. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(signal?.reason);
    if (signal?.aborted) leave();
    signal?.addEventListener("abort", leave, { once: true });
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", leave));
  });
}

/** A cluster's indices as they are, with Spoor's own among them. Nothing is sent until the first question. */
export async function openClusterStore(config: Config, { writable }: { writable: boolean }): Promise<ClusterStore> {
  const connection = new ClusterClient(config);
  const searcher = new Searcher(connection, config.queryTimeout);
  const scanner = new Scanner(searcher, config.scanLimit);
  const catalog = new Catalog(connection, searcher, config, writable);
  const fieldList = new FieldList(searcher);
  const writer = writable ? new Writer(connection, searcher, config.indexPrefix) : undefined;

  async function inventoryFor(call: ReadContext): Promise<LogIndices> {
    const inventory = await unlessAborted(catalog.inventory(), call.signal);
    for (const warning of inventory.warnings) call.warn(warning);
    return inventory;
  }

  async function readingFor(call: ReadContext): Promise<SearchContext> {
    return { searcher, scanner, call, datasets: (await inventoryFor(call)).datasets };
  }

  function permittedWriter(): Writer {
    if (writer) return writer;
    throw new Problem(
      "read_only",
      `Spoor only reads ${connection.label}. Start it with --writable to store lines there.`,
      409,
    );
  }

  return {
    kind: "elasticsearch",
    label: connection.label,
    cache: new StoreCache(),
    arrivalLagMs: ARRIVAL_LAG_MS,
    fields: async (call) => unlessAborted(fieldList.of(await inventoryFor(call)), call.signal),
    page: async (request, call) => readPage(await readingFor(call), request),
    aggregate: async (request, call) => readGroups(await readingFor(call), request),
    describe: async (call) => describeCluster(connection, await readingFor(call), await inventoryFor(call)),
    append: async (events) => permittedWriter().append(toBatch(events, new DocumentEncoder(config.indexPrefix))),
    async refresh() {
      await writer?.refresh();
      fieldList.forget();
    },
    deleteBefore: async (time) => permittedWriter().deleteBefore(time),
    ping: async () => void (await catalog.resolve(PING_TIMEOUT_MS)),
    close: () => connection.close(),
  };
}
