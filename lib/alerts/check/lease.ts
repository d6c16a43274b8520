import { randomUUID } from "node:crypto";
import { z } from "zod";
import { Collection, type StateStore } from "@/lib/state/state";

const claimSchema = z.object({ id: z.string(), until: z.number() });

/**
 * Elects one of the instances that share a state store to check the rules. Each instance writes its claim and then reads
 * all claims, so if two claim at once, at least one sees the other and withdraws.
 */
export class Lease {
  private readonly id = randomUUID();
  private readonly claims;
  private heldUntil = 0;

  constructor(
    state: StateStore,
    private readonly lengthMs: number,
  ) {
    this.claims = new Collection(state, "alert-lease", claimSchema);
  }

  /** Takes or renews the lease. `taken` means that another instance may have held it in the meantime. */
  async hold(now: number): Promise<"kept" | "taken" | "refused"> {
    const held = this.heldUntil > now;
    if (!held && (await this.isHeldByOther(now))) return "refused";
    await this.claims.put(this.id, { id: this.id, until: now + this.lengthMs });
    if (!held && (await this.isHeldByOther(now))) {
      await this.claims.delete(this.id);
      return "refused";
    }
    this.heldUntil = now + this.lengthMs;
    return held ? "kept" : "taken";
  }

  async release(): Promise<void> {
    if (this.heldUntil) await this.claims.delete(this.id);
    this.heldUntil = 0;
  }

  private async isHeldByOther(now: number): Promise<boolean> {
    // Damaged claims are ignored: a live instance rewrites its claim at every check.
    const others = (await this.claims.list({ warn: () => undefined })).filter(({ id }) => id !== this.id);
    await Promise.all(others.filter(({ until }) => until <= now).map(({ id }) => this.claims.delete(id)));
    return others.some(({ until }) => until > now);
  }
}
