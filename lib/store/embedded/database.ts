import { mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname } from "node:path";
import { DuckDBInstance, type DuckDBConnection } from "@duckdb/node-api";
import { isProblem, messageOf, Problem } from "@/lib/util/problem";
import { prepareTables } from "./schema/migrate";

export interface EmbeddedOptions {
  /** The database file. Without it, the store lives in memory. */
  path?: string;
  memoryLimit?: string;
  /** How many events are summarised at a time. */
  summaryStep?: number;
}

/** Turns the failures that a user can do something about into a `Problem` with advice. */
function toProblem(error: unknown, { path = "memory", memoryLimit }: EmbeddedOptions): unknown {
  if (isProblem(error)) return error;
  const cause = messageOf(error);
  const folder = dirname(path);
  if (/Could not set lock|used by another process/.test(cause)) {
    const pid = /PID (\d+)/.exec(cause)?.[1];
    const message = `Another Spoor${pid ? ` (process ${pid})` : ""} has ${folder} open.`;
    return new Problem("data_dir_in_use", `${message} Stop it, or give this one another --data-dir.`, 409);
  }
  if (/No space left|Disk quota|File too large|ENOSPC/.test(cause)) {
    const message = `The disk that holds ${folder} is full. What was stored before is safe.`;
    return new Problem("disk_full", `${message} Free some space, or set retention.`, 507);
  }
  if (/Out of Memory|failed to (?:pin|allocate)/.test(cause)) {
    const message = `This needs more than the embedded store's ${memoryLimit}.`;
    return new Problem("memory_limit", `${message} Narrow the time range, or raise --memory-limit.`, 503);
  }
  if (/not a valid DuckDB|Corrupt/.test(cause)) {
    const message = `${path} is not a store that Spoor can read.`;
    return new Problem("bad_store", `${message} Move it away, or use another --data-dir.`, 500);
  }
  if (/Permission denied|Read-only file system|EACCES|EROFS|ENOTDIR|EEXIST/.test(cause)) {
    return new Problem("bad_data_dir", `Spoor cannot write in ${folder}. Choose another --data-dir.`, 500);
  }
  return error;
}

/** Each DuckDB checkpoint compresses the last row group again, so small groups keep loading fast and its memory low. */
export const ROW_GROUP_SIZE = 16_384;
/** DuckDB's threads spin while they wait for each other, so during a bulk write half the cores are left to the parsers. */
const BULK_THREADS = Math.ceil(availableParallelism() / 2);
const DEFAULT_MEMORY_LIMIT = "512MB";
const CACHE_WHILE_LOADING = "32MB";
const DATABASE_NAME = "logs";

/** For ATTACH and SET, which take no bound parameters. */
const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

async function connect(instance: DuckDBInstance): Promise<DuckDBConnection> {
  const connection = await instance.connect();
  await connection.run(`USE ${DATABASE_NAME}`);
  return connection;
}

async function openInstance({ path, memoryLimit = DEFAULT_MEMORY_LIMIT }: EmbeddedOptions): Promise<DuckDBInstance> {
  if (path) mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const instance = await DuckDBInstance.create(":memory:", {
    memory_limit: memoryLimit,
    checkpoint_threshold: "40MB",
    write_buffer_row_group_count: "1",
    // A checkpoint holds all its merges of short row groups in memory until it ends, so each is allowed only one.
    max_vacuum_tasks: "1",
    // This optimiser would scan the events again for each window function over their groups.
    disabled_optimizers: "window_self_join",
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    temp_directory: path ? `${path}.tmp` : "",
  });
  const connection = await instance.connect();
  try {
    // The file is attached to an in-memory instance, because only ATTACH can set the size of row groups.
    const options = `TYPE duckdb, STORAGE_VERSION 'v1.5.0', ROW_GROUP_SIZE ${ROW_GROUP_SIZE}`;
    await connection.run(`
      ATTACH ${literal(path ?? ":memory:")} AS ${DATABASE_NAME} (${options}); USE ${DATABASE_NAME};
      SET allowed_configs = ['threads', 'memory_limit']; SET enable_external_access = false; SET lock_configuration = true`);
    await prepareTables(connection, path);
    connection.closeSync();
    return instance;
  } catch (error) {
    connection.closeSync();
    instance.closeSync();
    throw error;
  }
}

/** The process's one DuckDB instance, and a pool of connections to it. */
export class Database {
  private instance: Promise<DuckDBInstance> | undefined;
  private readonly busy = new Map<DuckDBConnection, Promise<unknown>>();
  private readonly idle: DuckDBConnection[] = [];
  private closed = false;
  /** Pending while `shrinkCache` has the memory limit lowered. No statement may start meanwhile. */
  private shrinking: Promise<void> | undefined;

  constructor(private readonly options: EmbeddedOptions) {}

  /** Lends a connection, and interrupts it when the signal fires. */
  async use<T>(work: (connection: DuckDBConnection) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.closed) throw new Problem("store_unavailable", "Spoor is shutting down.", 503);
    const opening = (this.instance ??= openInstance(this.options));
    let connection: DuckDBConnection | undefined;
    // After a failure a connection may be inside a transaction or have an interrupt pending, so it is closed.
    let reusable = false;
    let interrupter: NodeJS.Timeout | undefined;
    // An interrupt that falls between two statements is lost, so it is repeated.
    const interrupt = (): void => void (interrupter = setInterval(() => connection?.interrupt(), 10));
    signal?.addEventListener("abort", interrupt);
    try {
      connection = this.idle.pop() ?? (await connect(await opening));
      await this.shrinking?.catch(() => undefined);
      signal?.throwIfAborted();
      const working = work(connection);
      this.busy.set(connection, working);
      const result = await working;
      reusable = !signal?.aborted && !this.closed && this.instance === opening;
      return result;
    } catch (error) {
      // DuckDB shuts down after a failed checkpoint. Its write-ahead log is intact, so the next use opens it again.
      if (/FATAL|database has been invalidated/.test(messageOf(error)) || !connection) this.discard(opening);
      throw signal?.aborted ? signal.reason : toProblem(error, this.options);
    } finally {
      signal?.removeEventListener("abort", interrupt);
      clearInterval(interrupter);
      if (connection) this.busy.delete(connection);
      if (reusable) this.idle.push(connection!);
      else connection?.closeSync();
    }
  }

  /** Like `use`, for a write that shares the machine with the parser threads. */
  useForBulk<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    return this.use(async (connection) => {
      await connection.run(`SET threads = ${BULK_THREADS}`);
      const result = await work(connection);
      if (this.options.path && this.busy.size === 1) await (this.shrinking = this.shrinkCache(connection));
      return result;
    }).finally(() => this.use((connection) => connection.run("RESET threads")).catch(() => undefined));
  }

  /** DuckDB caches the blocks that it has written, up to its memory limit. Lowering the limit for a moment frees them. */
  private async shrinkCache(connection: DuckDBConnection): Promise<void> {
    const limitTo = (limit: string) => connection.run(`SET memory_limit = ${literal(limit)}`);
    // DuckDB refuses a limit below what is in use, which does no harm.
    await limitTo(CACHE_WHILE_LOADING).catch(() => undefined);
    await limitTo(this.options.memoryLimit ?? DEFAULT_MEMORY_LIMIT);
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
