import { readdir } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { fileAt, type FoundFile } from "../files/find";

/** `rotatedFrom` is the followed path that the file had before it was rotated. */
export type FollowedFile = FoundFile & { rotatedFrom?: string };

/** Rotations of `app.log` have names such as `app.log.1`, `app.log-20260131.gz` and `app.2026-01-31.0.log`. */
export function isRotationOf(live: string, name: string): boolean {
  const extension = extname(live);
  const stem = basename(live, extension);
  if (!name.startsWith(stem)) return false;
  const plain = name.replace(/\.gz$/, "");
  if (plain.startsWith(live) && /^[.-]\d[\d.T_-]*$/.test(plain.slice(live.length))) return true;
  const middle = plain.slice(stem.length, plain.length - extension.length);
  return plain.endsWith(extension) && /^(?:[._-]\d{4}-?\d\d-?\d\d[\d.T_-]*|\.\d{1,3})$/.test(middle);
}

/**
 * The files, other than those `found`, that each path was rotated to after its time in `since`, oldest first.
 * They hold the lines that were written just before a copy-truncate, or while Spoor was not running.
 */
export async function findRotated(
  since: Record<string, number>,
  found: FoundFile[],
): Promise<Required<FollowedFile>[]> {
  const named = new Set(found.map(({ path }) => path));
  const others = new Map<string, string[]>();
  const rotated = [];
  for (const [path, time] of Object.entries(since)) {
    const folder = dirname(path);
    const names =
      others.get(folder) ?? (await readdir(folder).catch(() => [])).filter((name) => !named.has(join(folder, name)));
    others.set(folder, names);
    for (const name of names.filter((other) => isRotationOf(basename(path), other))) {
      const file = await fileAt(join(folder, name));
      if (file && !file.piped && file.modified >= time) rotated.push({ ...file, rotatedFrom: path });
    }
  }
  return rotated.sort((a, b) => a.modified - b.modified);
}
