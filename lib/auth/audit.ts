import { appendFile, mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Config } from "@/lib/config/config";

export interface AuditEntry {
  action: string;
  outcome: "done" | "refused" | "failed";
  user?: string;
  role?: string;
  /** What was requested, or why it was refused. */
  details?: object;
}

/** Opens the file anew for each entry, so that it can be rotated without sending Spoor a signal. */
export async function writeAudit(
  { auditLog, dataDir }: Config,
  { action, ...entry }: AuditEntry & { address: string; requestId?: string },
): Promise<void> {
  const path = auditLog ?? join(dataDir, "audit.log");
  const message = `${entry.user ?? "nobody"}: ${action} ${entry.outcome}`;
  const line = JSON.stringify({ time: new Date().toISOString(), service: "spoor-audit", message, action, ...entry });
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await appendFile(path, `${line}\n`, { mode: 0o600 });
}
