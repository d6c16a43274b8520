import { randomBytes } from "node:crypto";
import { z } from "zod";
import { Redactor, type RedactionRules } from "@/lib/event/redaction/redactor";
import { Collection, type StateStore, type WarningSink } from "@/lib/state/state";
import { DAY_MS } from "@/lib/time/units";
import { Problem } from "@/lib/util/problem";
import { surroundingsSchema } from "./surroundings";
import { traceSchema, type Trace } from "./trace";

export const snapshotSchema = z.object({
  token: z.string().describe("The secret part of the snapshot's link"),
  traceId: z.string(),
  createdAt: z.number(),
  createdBy: z.string().optional(),
  expiresAt: z.number().optional(),
});
export type Snapshot = z.infer<typeof snapshotSchema>;

/** Everything that a snapshot's link shows. It must not name any other request. */
export const openedSnapshotSchema = snapshotSchema.pick({ createdAt: true, expiresAt: true }).extend({
  trace: traceSchema,
  usual: surroundingsSchema.shape.usual,
  caveats: z.array(z.object({ code: z.string(), message: z.string() })).describe("Warnings from when it was saved"),
});
export type OpenedSnapshot = z.infer<typeof openedSnapshotSchema>;
type SnapshotContent = Omit<OpenedSnapshot, "createdAt" | "expiresAt">;

/** Stored content is checked only loosely, so that a snapshot from an earlier release opens exactly as it was saved. */
const storedContentSchema = z.custom<SnapshotContent>(
  (value) => Array.isArray((value as SnapshotContent | undefined)?.trace?.spans),
  "it holds no trace",
);

/** Redacts every built-in kind of secret, even those that the settings turn off, because a snapshot is public. */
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

/** Copies of traces that outlive their logs. The index is stored apart from the contents, which can be large. */
export class Snapshots {
  private readonly index: Collection<Snapshot>;
  private readonly contents: Collection<SnapshotContent>;

  constructor(
    state: StateStore,
    private readonly now = Date.now(),
  ) {
    this.index = new Collection(state, "snapshot", snapshotSchema);
    this.contents = new Collection(state, "snapshot-trace", storedContentSchema);
  }

  async create(content: SnapshotContent, days: number | undefined, createdBy: string | undefined): Promise<Snapshot> {
    const token = randomBytes(24).toString("base64url");
    const expiresAt = days === undefined ? undefined : this.now + Math.round(days * DAY_MS);
    const snapshot = { token, traceId: content.trace.id, createdAt: this.now, createdBy, expiresAt };
    await this.contents.put(token, content);
    await this.index.put(token, snapshot);
    return snapshot;
  }

  /** Lists snapshots, newest first, and deletes the ones that have expired. */
  async list(traceId?: string, warnings?: WarningSink): Promise<Snapshot[]> {
    const all = await this.index.list(warnings);
    await Promise.all(all.filter((snapshot) => this.hasExpired(snapshot)).map(({ token }) => this.revoke(token)));
    return all
      .filter((snapshot) => !this.hasExpired(snapshot) && (traceId ?? snapshot.traceId) === snapshot.traceId)
      .sort((a, b) => b.createdAt - a.createdAt);
  }

  async open(token: string): Promise<OpenedSnapshot> {
    const snapshot = await this.index.get(token);
    const content = snapshot && !this.hasExpired(snapshot) ? await this.contents.get(token) : undefined;
    if (snapshot && content) return { ...content, createdAt: snapshot.createdAt, expiresAt: snapshot.expiresAt };
    if (snapshot) await this.revoke(token);
    const message = "This snapshot has expired or was revoked, or its link is incomplete.";
    throw new Problem("snapshot_not_found", message, 404);
  }

  /** Returns whether the snapshot existed. */
  async revoke(token: string): Promise<boolean> {
    await this.contents.delete(token);
    return this.index.delete(token);
  }

  private hasExpired({ expiresAt = Infinity }: Snapshot): boolean {
    return expiresAt <= this.now;
  }
}
