import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { withoutBrackets } from "@/lib/auth/request/addresses";
import { messageOf, Problem } from "@/lib/util/problem";
import type { LogStore } from "@/lib/store/store";

/** The content of server.json, by which other commands find the server that has the data folder open and send it lines. */
export interface ServerFile {
  url: string;
  token: string;
  pid: number;
  store: LogStore["kind"];
}

const pathIn = (dataDir: string): string => join(dataDir, "server.json");

/** Finds the server that has this folder open. A killed server leaves its file behind, so its process and port are checked too. */
export async function findServer(dataDir: string): Promise<ServerFile | undefined> {
  try {
    const server = JSON.parse(readFileSync(pathIn(dataDir), "utf8")) as ServerFile;
    if (server.pid === process.pid) return undefined;
    process.kill(server.pid, 0);
    const { hostname, port } = new URL(server.url);
    const socket = connect(Number(port || 80), withoutBrackets(hostname));
    await once(socket, "connect", { signal: AbortSignal.timeout(2000) }).finally(() => socket.destroy());
    return server;
  } catch {
    return undefined;
  }
}

export async function refuseSecondServer(dataDir: string): Promise<void> {
  const other = await findServer(dataDir);
  if (!other) return;
  const inUse = `Another Spoor (process ${other.pid}, at ${other.url}) has ${dataDir} open.`;
  throw new Problem("data_dir_in_use", `${inUse} Stop it, or give this one another --data-dir.`, 409);
}

/** Writes server.json, and returns a function that removes it. */
export function writeServerFile(dataDir: string, server: ServerFile): () => void {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    writeFileAtomic.sync(pathIn(dataDir), JSON.stringify(server), { mode: 0o600 });
  } catch (error) {
    // The server starts all the same: reading logs needs no free space, and people need their logs most when a disk is full.
    process.stderr.write(`Spoor cannot write in ${dataDir} (${messageOf(error)}), so nothing can be saved there.\n`);
    return () => undefined;
  }
  return () => rmSync(pathIn(dataDir), { force: true });
}
