import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** @type {string[]} */
const folders = [];

/**
 * Makes a folder that holds these files, as in `{ "shop.app.log": text }`.
 * It is removed at exit, or under vitest after the current test file.
 * @param {Record<string, string | Uint8Array>} [files]
 */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "spoor-test-"));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function removeTempFolders() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

process.on("exit", removeTempFolders);
