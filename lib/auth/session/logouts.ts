import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import writeFileAtomic from "write-file-atomic";
import { codeOf, messageOf } from "@/lib/util/problem";

const MAX_LOGOUTS_KEPT = 10_000;

/** The sessions that were ended while their cookies are still good. */
export interface Logouts {
  has(sessionId: string): boolean;
  add(sessionId: string, expiresAt: number): Promise<void>;
}

/** Kept in the data folder, a line for each, so that a restart brings none of them back. */
export async function openLogouts(dataDir: string): Promise<Logouts> {
  const path = join(dataDir, "logouts");
  // A full disk must keep nobody from logging in or out.
  const complain = (error: unknown): void =>
    console.error(`Logouts may not outlast a restart, since ${path} cannot be used: ${messageOf(error)}`);
  const stored = await readFile(path, "utf8").catch((error: unknown) => {
    if (codeOf(error) !== "ENOENT") complain(error);
    return "";
  });
  const expiries = new LRUCache<string, number>({ max: MAX_LOGOUTS_KEPT });
  for (const [, id, expiresAt] of stored.matchAll(/^(\S+) (\d+)$/gm)) expiries.set(id!, Number(expiresAt));

  return {
    has: (sessionId) => expiries.has(sessionId),
    async add(sessionId, expiresAt) {
      expiries.set(sessionId, expiresAt);
      const live = [...expiries.entries()].reverse().filter(([, until]) => until > Date.now());
      await writeFileAtomic(path, live.map((entry) => `${entry.join(" ")}\n`).join(""), { mode: 0o600 }).catch(
        complain,
      );
    },
  };
}
