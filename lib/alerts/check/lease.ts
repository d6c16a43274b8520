import { randomUUID } from "node:crypto";
import { z } from "zod";
import { Collection, type StateStore } from "@/lib/state/state";

const CLAIM = z.object({ id: z.string(), until: z.number() });

/**
 * Lets one of the instances that share their state check the rules. Each writes a claim and then reads all claims:
 * of two that claim at once, at least one sees the other and steps back.
 */
export class Lease {
  private readonly id = randomUUID();
  private readonly claims;
  private heldUntil = 0;

  constructor(
    state: StateStore,
    private readonly lengthMs: number,
  ) {
    this.claims = new Collection(state, "alert-lease", CLAIM);
  }

  /** Takes or renews the lease. `taken` means that another may have held it since this instance last did. */
  async hold(now: number): Promise<"kept" | "taken" | "refused"> {
    const held = this.heldUntil > now;
    if (!held && (await this.hasRival(now))) return "refused";
    await this.claims.put(this.id, { id: this.id, until: now + this.lengthMs });
    if (!held && (await this.hasRival(now))) {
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

  private async hasRival(now: number): Promise<boolean> {
    // A live rival writes its claim anew each round, so a damaged one is nobody's.
    const others = (await this.claims.list({ warn: () => undefined })).filter(({ id }) => id !== this.id);
    await Promise.all(others.filter(({ until }) => until <= now).map(({ id }) => this.claims.delete(id)));
    return others.some(({ until }) => until > now);
  }
}
