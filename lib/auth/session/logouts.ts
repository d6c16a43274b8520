import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import writeFileAtomic from "write-file-atomic";
import { codeOf, messageOf } from "@/lib/util/problem";

const MAX_LOGOUTS_KEPT = 10_000;

/**
 * The sessions that were logged out and whose signed cookies have not expired yet. They are kept in a file too, as lines of
 * `ID EXPIRY`, so that a restart does not make those cookies valid again.
 */
export async function openLogouts(dataDir: string) {
  const path = join(dataDir, "logouts");
  // A file error is only reported, since a full disk must not stop people from logging in or out.
  const reportError = (error: unknown): void =>
    console.error(`Logouts may not outlast a restart, since ${path} cannot be used: ${messageOf(error)}`);
  const stored = await readFile(path, "utf8").catch((error: unknown) => {
    if (codeOf(error) !== "ENOENT") reportError(error);
    return "";
  });
  const expiries = new LRUCache<string, number>({ max: MAX_LOGOUTS_KEPT });
  for (const [, id, expiresAt] of stored.matchAll(/^(\S+) (\d+)$/gm)) expiries.set(id!, Number(expiresAt));

  return {
    has: (sessionId: string): boolean => expiries.has(sessionId),
    async add(sessionId: string, expiresAt: number): Promise<void> {
      expiries.set(sessionId, expiresAt);
      const live = [...expiries.entries()].reverse().filter(([, until]) => until > Date.now());
      const text = live.map((entry) => `${entry.join(" ")}\n`).join("");
      await writeFileAtomic(path, text, { mode: 0o600 }).catch(reportError);
    },
  };
}
