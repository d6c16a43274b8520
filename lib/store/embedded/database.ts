import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { DuckDBInstance, DuckDBListValue, type DuckDBConnection, type DuckDBValue } from "@duckdb/node-api";
import { isProblem, messageOf, Problem } from "@/lib/event/problem";
import type { Bindings } from "./bindings";
import { CREATE_TABLES, EMBEDDED_FORMAT } from "./schema";

export type Cell = string | number | undefined | Cell[];
export type Cells = Record<string, Cell>;

export interface EmbeddedOptions {
  /** The database file. Left out, the store lives in memory. */
  path?: string;
  memoryLimit?: string;
}

function toCell(value: DuckDBValue | undefined): Cell {
  if (typeof value === "bigint") return Number(value);
  return value instanceof DuckDBListValue ? value.items.map(toCell) : ((value ?? undefined) as Cell);
}

export async function rowsOf(connection: DuckDBConnection, sql: string, bindings?: Bindings): Promise<Cells[]> {
  const result = await connection.runAndReadAll(sql, bindings?.values, bindings?.types);
  const names = result.columnNames();
  return result.getRows().map((row) => {
    const cells: Cells = {};
    names.forEach((name, index) => (cells[name] = toCell(row[index])));
    return cells;
  });
}

/** Words the failures that a user can do something about. */
function explained(error: unknown, { path = "memory", memoryLimit }: EmbeddedOptions): unknown {
  if (isProblem(error)) return error;
  const message = messageOf(error);
  const folder = dirname(path);
  if (/Could not set lock|used by another process/.test(message)) {
    const pid = /PID (\d+)/.exec(message)?.[1];
    const advice = "Stop it, or give this one another --data-dir.";
    return new Problem(
      "data_dir_in_use",
      `Another Spoor${pid ? ` (process ${pid})` : ""} has ${folder} open. ${advice}`,
      409,
    );
  }
  if (/No space left|Disk quota|File too large|ENOSPC/.test(message)) {
    return new Problem(
      "disk_full",
      `The disk that holds ${folder} is full. What was stored before is safe. Free some space, or set retention.`,
      507,
    );
  }
  if (/Out of Memory|failed to (?:pin|allocate)/.test(message)) {
    return new Problem(
      "memory_limit",
      `This needs more than the embedded store's ${memoryLimit}. Narrow the time range, or raise --memory-limit.`,
      503,
    );
  }
  if (/not a valid DuckDB|Corrupt/.test(message)) {
    return new Problem(
      "bad_store",
      `${path} is not a store that Spoor can read. Move it away, or use another --data-dir.`,
      500,
    );
  }
  if (/Permission denied|Read-only file system|EACCES|EROFS|ENOTDIR|EEXIST/.test(message)) {
    return new Problem("bad_data_dir", `Spoor cannot write in ${folder}. Choose another --data-dir.`, 500);
  }
  return error;
}

async function prepareTables(connection: DuckDBConnection, path: string | undefined): Promise<void> {
  const [marked] = await rowsOf(connection, "SELECT 1 FROM duckdb_tables() WHERE table_name = 'spoor'");
  if (!marked) await connection.run(CREATE_TABLES);
  const [row] = await rowsOf(connection, "SELECT format FROM spoor");
  if (Number(row?.format) <= EMBEDDED_FORMAT) return;
  const versions = `format ${row?.format}; this one reads up to ${EMBEDDED_FORMAT}`;
  throw new Problem(
    "newer_format",
    `${path} was written by a newer Spoor (${versions}). Upgrade, or use another --data-dir.`,
    409,
  );
}

/** A checkpoint compresses the last row group anew, so small groups keep loading quick and its memory low. */
const ROW_GROUP_SIZE = 16_384;
const ATTACHED = "logs";

async function connect(instance: DuckDBInstance): Promise<DuckDBConnection> {
  const connection = await instance.connect();
  await connection.run(`USE ${ATTACHED}`);
  return connection;
}

async function openInstance({ path, memoryLimit = "512MB" }: EmbeddedOptions): Promise<DuckDBInstance> {
  if (path) mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const instance = await DuckDBInstance.create(":memory:", {
    memory_limit: memoryLimit,
    checkpoint_threshold: "40MB",
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    temp_directory: path ? `${path}.tmp` : "",
  });
  const connection = await instance.connect();
  try {
    // Only ATTACH can set the size of row groups, and it takes no bound parameter.
    const file = `'${(path ?? ":memory:").replaceAll("'", "''")}'`;
    await connection.run(
      `ATTACH ${file} AS ${ATTACHED} (TYPE duckdb, STORAGE_VERSION 'v1.5.0', ROW_GROUP_SIZE ${ROW_GROUP_SIZE}); USE ${ATTACHED}`,
    );
    await connection.run("SET enable_external_access = false; SET lock_configuration = true");
    await prepareTables(connection, path);
    connection.closeSync();
    return instance;
  } catch (error) {
    connection.closeSync();
    instance.closeSync();
    throw error;
  }
}

/** The process's one DuckDB instance. */
export class Database {
  private instance: Promise<DuckDBInstance> | undefined;
  private readonly busy = new Map<DuckDBConnection, Promise<unknown>>();
  private readonly idle: DuckDBConnection[] = [];
  private closed = false;

  constructor(private readonly options: EmbeddedOptions) {}

  /** Lends a connection, and interrupts it when the signal fires. */
  async use<T>(work: (connection: DuckDBConnection) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.closed) throw new Problem("store_unavailable", "Spoor is shutting down.", 503);
    const opening = (this.instance ??= openInstance(this.options));
    let connection: DuckDBConnection | undefined;
    // After a failure it may be within a transaction, or have an interrupt pending.
    let reusable = false;
    let interrupter: NodeJS.Timeout | undefined;
    // An interrupt that falls between two statements is lost, so it is repeated.
    const interrupt = (): void => void (interrupter = setInterval(() => connection?.interrupt(), 10));
    signal?.addEventListener("abort", interrupt);
    try {
      connection = this.idle.pop() ?? (await connect(await opening));
      signal?.throwIfAborted();
      const working = work(connection);
      this.busy.set(connection, working);
      const result = await working;
      reusable = !signal?.aborted && !this.closed && this.instance === opening;
      return result;
    } catch (error) {
      // DuckDB shuts itself after a failed checkpoint. Its log is whole, so the next use opens it again.
      if (/FATAL|database has been invalidated/.test(messageOf(error)) || !connection) this.discard(opening);
      throw signal?.aborted ? signal.reason : explained(error, this.options);
    } finally {
      signal?.removeEventListener("abort", interrupt);
      clearInterval(interrupter);
      if (connection) this.busy.delete(connection);
      if (reusable) this.idle.push(connection!);
      else connection?.closeSync();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const connection of this.busy.keys()) connection.interrupt();
    await Promise.allSettled(this.busy.values());
    this.closeIdle();
    (await this.instance?.catch(() => undefined))?.closeSync();
  }

  private closeIdle(): void {
    for (const connection of this.idle.splice(0)) connection.closeSync();
  }

  private discard(opening: Promise<DuckDBInstance>): void {
    if (this.instance !== opening) return;
    this.instance = undefined;
    this.closeIdle();
    opening.then((instance) => instance.closeSync()).catch(() => undefined);
  }
}
