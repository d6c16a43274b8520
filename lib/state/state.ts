import type { z } from "zod";
import { isObject } from "@/lib/util/json";
import { Problem, type Warning } from "@/lib/util/problem";

/** Rises when the stored shape of any saved thing changes; `Collection` is where older ones are then migrated. */
export const STATE_FORMAT = 1;

export interface SavedItem {
  format: number;
  id: string;
  value: unknown;
}

/** Stands in a list for a thing that is there and cannot be read. */
export interface DamagedItem {
  /** A sentence that says which, and why. */
  damage: string;
}

/** Hears why a list is incomplete, as a `Reader` does. */
export interface WarningSink {
  warn(warning: Warning): void;
}

const damageProblemOf = ({ damage }: DamagedItem): Problem => new Problem("bad_state", damage, 500);

/** `place` tells a person where the text is kept. */
export function parseSavedItem(text: string, place: string): SavedItem | DamagedItem {
  const damaged = (fault: string): DamagedItem => ({ damage: `${place} ${fault}. Mend it or delete it.` });
  try {
    const parsed: unknown = JSON.parse(text);
    return isObject(parsed) && typeof parsed.format === "number" && typeof parsed.id === "string"
      ? { format: parsed.format, id: parsed.id, value: parsed.value }
      : damaged("has no format or id");
  } catch {
    return damaged("is not valid JSON");
  }
}

export function requireUndamaged(saved: SavedItem | DamagedItem): SavedItem {
  if ("damage" in saved) throw damageProblemOf(saved);
  return saved;
}

/** Where saved searches, links, triage and the like are kept. A write is visible to the next read. */
export interface StateStore {
  get(kind: string, id: string): Promise<SavedItem | undefined>;
  list(kind: string): Promise<(SavedItem | DamagedItem)[]>;
  put(kind: string, saved: SavedItem): Promise<void>;
  /**
   * Replaces a thing by what `change` makes of it, with no other write between. `change` may be called more than once,
   * and may throw to refuse. Gives what was written; undefined when the thing is not there.
   */
  update(kind: string, id: string, change: (saved: SavedItem) => SavedItem): Promise<SavedItem | undefined>;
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

  /** Leaves out what is damaged, and leaves it as it is. With no `asker` to tell of that, it fails instead. */
  async list(asker?: WarningSink): Promise<T[]> {
    return (await this.state.list(this.kind)).flatMap((saved) => {
      const checked = "damage" in saved ? saved : this.check(saved);
      if ("value" in checked) return [checked.value];
      if (!asker) throw damageProblemOf(checked);
      asker.warn({ code: "damaged_item", message: `Something saved is left out. ${checked.damage}` });
      return [];
    });
  }

  /** With those that are damaged. */
  async count(): Promise<number> {
    return (await this.state.list(this.kind)).length;
  }

  put(id: string, value: T): Promise<void> {
    return this.state.put(this.kind, { format: STATE_FORMAT, id, value });
  }

  /** See `StateStore.update`. */
  async update(id: string, change: (value: T) => T): Promise<T | undefined> {
    const replace = (saved: SavedItem): SavedItem => ({ format: STATE_FORMAT, id, value: change(this.read(saved)) });
    return (await this.state.update(this.kind, id, replace))?.value as T | undefined;
  }

  delete(id: string): Promise<boolean> {
    return this.state.delete(this.kind, id);
  }

  private read(saved: SavedItem): T {
    const checked = this.check(saved);
    if ("value" in checked) return checked.value;
    throw damageProblemOf(checked);
  }

  private check({ format, id, value }: SavedItem): { value: T } | DamagedItem {
    const name = `The saved ${this.kind} “${id}”`;
    if (format > STATE_FORMAT)
      throw new Problem("newer_format", `${name} was written by a newer Spoor. Upgrade to open it.`, 409);
    const result = this.schema.safeParse(value);
    if (result.success) return { value: result.data };
    const { path, message } = result.error.issues[0]!;
    return { damage: `${name} is damaged${path.length ? ` at ${path.join(".")}` : ""}: ${message}.` };
  }
}
