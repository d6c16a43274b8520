import type { BigIntStats } from "node:fs";
import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { glob, isDynamicPattern } from "tinyglobby";
import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import type { SourceSummary } from "../ingest";

export interface FoundFile {
  path: string;
  size: number;
  modified: number;
  /** The device and inode number, which a rename does not change. */
  inode: string;
  /** The user named this file itself, not its folder or a glob. */
  named: boolean;
  /** A pipe or a device, such as the shell's `<(command)`. */
  piped: boolean;
}

export const READ_BYTES = 512 * 1024;

export const inodeOf = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

const byName = new Intl.Collator("en", { numeric: true }).compare;

export function describeFileError(error: unknown): string {
  if (codeOf(error) === "EACCES") return "This user may not read it.";
  return codeOf(error) === "ENOENT" ? "It is no longer there." : messageOf(error);
}

/** Whether the error concerns only one file, so that the others can still be loaded. */
export const isFileError = (error: unknown): boolean => /^(?:not_text|bad_gzip|E[A-Z]+)$/.test(codeOf(error) ?? "");

export function recordFileError(summary: SourceSummary, error: unknown, named: boolean): void {
  const message = describeFileError(error);
  // A folder of logs often holds other files too, so those only get a warning.
  if (codeOf(error) === "not_text" && !named)
    summary.warnings.push({ code: "skipped", message: `Skipped. ${message}` });
  else summary.failure = message;
}

export async function fileAt(path: string, named = false): Promise<FoundFile | undefined> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  if (!stats || stats.isDirectory()) return undefined;
  const [size, modified] = [Number(stats.size), Number(stats.mtimeMs)];
  return { path, size, modified, inode: inodeOf(stats), named, piped: !stats.isFile() };
}

async function expand(path: string): Promise<FoundFile[]> {
  const named = await fileAt(resolve(path), true);
  if (named) return [named];
  const isFolder = await stat(path).then(Boolean, () => false);
  if (!isFolder && !isDynamicPattern(path)) return [];
  const options = { absolute: true, ignore: ["**/node_modules/**"] };
  const paths = await (isFolder ? glob("**", { ...options, cwd: resolve(path) }) : glob(path, options));
  const files = await Promise.all(paths.sort(byName).map((found) => fileAt(found)));
  return files.flatMap((file) => (file && !file.piped ? file : []));
}

/** The files that these paths, folders and globs name, each once. The data folder is skipped unless a path leads into it. */
export async function findFiles(paths: string[], dataDir: string, { mayBeEmpty = false } = {}): Promise<FoundFile[]> {
  const files = new Map<string, FoundFile>();
  for (const path of paths) {
    const found = await expand(path);
    if (!found.length && !mayBeEmpty) throw new Problem("no_files", `There is no file to read at ${path}.`);
    const skipData = !resolve(path).startsWith(dataDir);
    for (const file of found) {
      if (!files.has(file.inode) && !(skipData && file.path.startsWith(`${dataDir}/`))) files.set(file.inode, file);
    }
  }
  return [...files.values()];
}
