import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { withoutBrackets } from "@/lib/auth/request/addresses";
import { messageOf, Problem } from "@/lib/util/problem";
import type { LogStore } from "@/lib/store/store";

/** How a server tells other commands that it has the data folder, and how to hand it lines. */
export interface ServerFile {
  url: string;
  token: string;
  pid: number;
  store: LogStore["kind"];
}

const pathIn = (dataDir: string): string => join(dataDir, "server.json");

/** The server that has this folder. A killed one leaves its file behind, so its process and its port must both be there. */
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
  const advice = "Stop it, or give this one another --data-dir.";
  throw new Problem(
    "data_dir_in_use",
    `Another Spoor (process ${other.pid}, at ${other.url}) has ${dataDir} open. ${advice}`,
    409,
  );
}

/** Returns what removes the file again. */
export function writeServerFile(dataDir: string, server: ServerFile): () => void {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    writeFileAtomic.sync(pathIn(dataDir), JSON.stringify(server), { mode: 0o600 });
  } catch (error) {
    // Reading logs needs no disk, and a full one is when people need it most.
    process.stderr.write(`Spoor cannot write in ${dataDir} (${messageOf(error)}), so nothing can be saved there.\n`);
    return () => undefined;
  }
  return () => rmSync(pathIn(dataDir), { force: true });
}
