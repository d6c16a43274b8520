import type { z } from "zod";
import { Problem } from "@/lib/event/problem";

/** Rises when the stored shape of any saved thing changes; `Collection` is where older ones are then migrated. */
export const STATE_FORMAT = 1;

export interface Saved {
  format: number;
  id: string;
  value: unknown;
}

/** Where saved searches, links, triage and the like are kept. A write is visible to the next read. */
export interface StateStore {
  get(kind: string, id: string): Promise<Saved | undefined>;
  list(kind: string): Promise<Saved[]>;
  put(kind: string, saved: Saved): Promise<void>;
  /**
   * Replaces a thing by what `change` makes of it, with no other write between. `change` may be called more than once,
   * and may throw to refuse. Gives what was written; undefined when the thing is not there.
   */
  update(kind: string, id: string, change: (saved: Saved) => Saved): Promise<Saved | undefined>;
  /** Says whether it was there. */
  delete(kind: string, id: string): Promise<boolean>;
}

/** The saved things of one kind. */
export class Collection<T> {
  constructor(
    private readonly state: StateStore,
    private readonly kind: string,
    private readonly schema: z.ZodType<T>,
  ) {}

  async get(id: string): Promise<T | undefined> {
    const saved = await this.state.get(this.kind, id);
    return saved && this.read(saved);
  }

  async list(): Promise<T[]> {
    return (await this.state.list(this.kind)).map((saved) => this.read(saved));
  }

  put(id: string, value: T): Promise<void> {
    return this.state.put(this.kind, { format: STATE_FORMAT, id, value });
  }

  /** See `StateStore.update`. */
  async update(id: string, change: (value: T) => T): Promise<T | undefined> {
    const replace = (saved: Saved): Saved => ({ format: STATE_FORMAT, id, value: change(this.read(saved)) });
    return (await this.state.update(this.kind, id, replace))?.value as T | undefined;
  }

  delete(id: string): Promise<boolean> {
    return this.state.delete(this.kind, id);
  }

  private read({ format, id, value }: Saved): T {
    const name = `The saved ${this.kind} “${id}”`;
    if (format > STATE_FORMAT)
      throw new Problem("newer_format", `${name} was written by a newer Spoor. Upgrade to open it.`, 409);
    const result = this.schema.safeParse(value);
    if (!result.success) throw new Problem("bad_state", `${name} is damaged: ${result.error.issues[0]?.message}.`, 500);
    return result.data;
  }
}
