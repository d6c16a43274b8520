import { randomBytes } from "node:crypto";
import { z } from "zod";
import { Problem, type Warning } from "@/lib/util/problem";
import { Redactor, type RedactionRules } from "@/lib/event/redaction/redactor";
import { Collection, type StateStore, type WarningSink } from "@/lib/state/state";
import type { UsualDuration } from "./surroundings";
import type { Trace } from "./trace";

const DAY = 86_400_000;

const SNAPSHOT = z.object({
  /** The secret part of its link. */
  token: z.string(),
  traceId: z.string(),
  createdAt: z.number(),
  createdBy: z.string().optional(),
  expiresAt: z.number().optional(),
});

export type Snapshot = z.infer<typeof SNAPSHOT>;

/** All that a snapshot's link opens. It names no other request. */
export interface SnapshotContent {
  trace: Trace;
  usual: Record<string, UsualDuration>;
  /** Why the trace was incomplete when it was kept. */
  caveats: Warning[];
}

export type OpenedSnapshot = SnapshotContent & Pick<Snapshot, "createdAt" | "expiresAt">;

const STORED_CONTENT = z.custom<SnapshotContent>(
  (value) => Array.isArray((value as SnapshotContent | undefined)?.trace?.spans),
  "it holds no trace",
);

/** Every built-in kind goes, whatever the settings leave in, because a snapshot leaves the team. */
export function redactedTrace(trace: Trace, { rules }: RedactionRules): Trace {
  const redactor = new Redactor({ rules });
  const text = <Text extends string | undefined>(value: Text): Text => (value && redactor.text(value)) as Text;
  return {
    ...trace,
    events: trace.events.map((event) => ({ ...redactor.event({ ...event, raw: "" }), raw: undefined })),
    spans: trace.spans.map(({ name, path, route, peer, error, ...span }) => ({
      ...span,
      ...{ name: text(name), path: text(path), route: text(route), peer: text(peer) },
      error: error && { ...error, message: text(error.message) },
    })),
  };
}

/** Copies of traces that outlive their logs. The list is kept apart from the copies, which can be large. */
export class Snapshots {
  private readonly index: Collection<Snapshot>;
  private readonly copies: Collection<SnapshotContent>;

  constructor(
    state: StateStore,
    private readonly now = Date.now(),
  ) {
    this.index = new Collection(state, "snapshot", SNAPSHOT);
    this.copies = new Collection(state, "snapshot-trace", STORED_CONTENT);
  }

  async create(kept: SnapshotContent, days: number | undefined, createdBy: string | undefined): Promise<Snapshot> {
    const token = randomBytes(24).toString("base64url");
    const expiresAt = days === undefined ? undefined : this.now + Math.round(days * DAY);
    const snapshot = { token, traceId: kept.trace.id, createdAt: this.now, createdBy, expiresAt };
    await this.copies.put(token, kept);
    await this.index.put(token, snapshot);
    return snapshot;
  }

  /** Newest first. Those that have expired are deleted on the way. */
  async list(traceId?: string, asker?: WarningSink): Promise<Snapshot[]> {
    const all = await this.index.list(asker);
    await Promise.all(all.filter((snapshot) => this.hasExpired(snapshot)).map(({ token }) => this.revoke(token)));
    return all
      .filter((snapshot) => !this.hasExpired(snapshot) && (traceId ?? snapshot.traceId) === snapshot.traceId)
      .sort((a, b) => b.createdAt - a.createdAt);
  }

  async open(token: string): Promise<OpenedSnapshot> {
    const snapshot = await this.index.get(token);
    const kept = snapshot && !this.hasExpired(snapshot) ? await this.copies.get(token) : undefined;
    if (snapshot && kept) return { ...kept, createdAt: snapshot.createdAt, expiresAt: snapshot.expiresAt };
    if (snapshot) await this.revoke(token);
    throw new Problem(
      "snapshot_not_found",
      "This snapshot has expired or was revoked, or its link is incomplete.",
      404,
    );
  }

  /** Says whether it was there. */
  async revoke(token: string): Promise<boolean> {
    await this.copies.delete(token);
    return this.index.delete(token);
  }

  private hasExpired({ expiresAt = Infinity }: Snapshot): boolean {
    return expiresAt <= this.now;
  }
}
