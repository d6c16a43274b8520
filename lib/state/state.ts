import type { z } from "zod";
import { isObject } from "@/lib/util/json";
import { Problem, type Warning } from "@/lib/util/problem";

/** Raise this when the stored shape of any saved item changes, and migrate older items in `Collection`. */
export const STATE_FORMAT = 1;

export interface SavedItem {
  format: number;
  id: string;
  value: unknown;
}

/** Takes the place, in a list, of an item that exists but cannot be parsed. */
export interface DamagedItem {
  /** A sentence that names the item and its fault. */
  damage: string;
}

/** Receives the reasons why a list is incomplete. A `StoreReader` is one. */
export interface WarningSink {
  warn(warning: Warning): void;
}

const damageProblemOf = ({ damage }: DamagedItem): Problem => new Problem("bad_state", damage, 500);

/** `place` names the file or document that holds the text, for the error message. */
export function parseSavedItem(text: string, place: string): SavedItem | DamagedItem {
  const damaged = (fault: string): DamagedItem => ({ damage: `${place} ${fault}. Repair it or delete it.` });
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

/** Holds saved items: searches, links, triage, snapshots, dashboards and alert rules. A write is visible to the next read. */
export interface StateStore {
  get(kind: string, id: string): Promise<SavedItem | undefined>;
  list(kind: string): Promise<(SavedItem | DamagedItem)[]>;
  put(kind: string, saved: SavedItem): Promise<void>;
  /**
   * Atomically replaces an item with the result of `change`, which may be called more than once and may throw to abort.
   * Returns what was written, or undefined when the item does not exist.
   */
  update(kind: string, id: string, change: (saved: SavedItem) => SavedItem): Promise<SavedItem | undefined>;
  /** Returns whether the item existed. */
  delete(kind: string, id: string): Promise<boolean>;
}

/** The saved items of one kind, validated with a schema as they are read. */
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

  /** Skips damaged items with a warning, and does not delete them. Without a `sink` for the warning, it throws instead. */
  async list(sink?: WarningSink): Promise<T[]> {
    return (await this.state.list(this.kind)).flatMap((saved) => {
      const checked = "damage" in saved ? saved : this.check(saved);
      if ("value" in checked) return [checked.value];
      if (!sink) throw damageProblemOf(checked);
      sink.warn({ code: "damaged_item", message: `A saved item is left out. ${checked.damage}` });
      return [];
    });
  }

  /** The count includes damaged items. */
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
