import { hash } from "node:crypto";
import { mkdir, readdir, readFile, unlink } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import writeFileAtomic from "write-file-atomic";
import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import { parseSavedItem, requireUndamaged, type DamagedItem, type SavedItem, type StateStore } from "./state";

function orMissing<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (codeOf(error) === "ENOENT") return fallback;
    throw error;
  };
}

async function read(path: string): Promise<SavedItem | DamagedItem | undefined> {
  const text = await readFile(path, "utf8").catch(orMissing(undefined));
  return text === undefined ? undefined : parseSavedItem(text, path);
}

/** Keeps each saved item in its own JSON file. Files are replaced atomically, so a crash or a full disk damages none. */
export class FileState implements StateStore {
  /** Only one server uses the folder, so running its writes one at a time makes `update` atomic. */
  private readonly writeQueue = pLimit(1);

  constructor(private readonly folder: string) {}

  async get(kind: string, id: string): Promise<SavedItem | undefined> {
    const saved = await read(this.pathOf(kind, id));
    return saved && requireUndamaged(saved);
  }

  async list(kind: string): Promise<(SavedItem | DamagedItem)[]> {
    const names = await readdir(join(this.folder, kind)).catch(orMissing([]));
    const all: (SavedItem | DamagedItem)[] = [];
    for (const name of names.filter((file) => file.endsWith(".json"))) {
      const saved = await read(join(this.folder, kind, name));
      if (saved) all.push(saved);
    }
    return all;
  }

  async isEmpty(): Promise<boolean> {
    const names = await readdir(this.folder, { recursive: true }).catch(orMissing([]));
    return !names.some((name) => name.endsWith(".json"));
  }

  put(kind: string, saved: SavedItem): Promise<void> {
    return this.writeQueue(() => this.write(kind, saved));
  }

  update(kind: string, id: string, change: (saved: SavedItem) => SavedItem): Promise<SavedItem | undefined> {
    return this.writeQueue(async () => {
      const before = await this.get(kind, id);
      const after = before && change(before);
      if (after) await this.write(kind, after);
      return after;
    });
  }

  delete(kind: string, id: string): Promise<boolean> {
    return this.writeQueue(() => unlink(this.pathOf(kind, id)).then(() => true, orMissing(false)));
  }

  private async write(kind: string, saved: SavedItem): Promise<void> {
    try {
      await mkdir(join(this.folder, kind), { recursive: true, mode: 0o700 });
      await writeFileAtomic(this.pathOf(kind, saved.id), JSON.stringify(saved));
    } catch (error) {
      const cause = codeOf(error) === "ENOSPC" ? "the disk is full" : messageOf(error);
      throw new Problem("not_saved", `Nothing was saved in ${this.folder}: ${cause}.`, 507);
    }
  }

  /** A file is named by a hash of the id, because ids come from URLs and some file systems ignore case. */
  private pathOf(kind: string, id: string): string {
    return join(this.folder, kind, `${hash("sha256", id, "hex").slice(0, 32)}.json`);
  }
}
