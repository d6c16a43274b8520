// Starts a built Spoor for a check, and scores it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, listening } from "../testing/spoor.mjs";
import { ROOT } from "../scripts/shell.mjs";
import { node, writer } from "./checks.mjs";

export const SHARED = join(ROOT, "..", "shared");

function capture(name, zone, scorer) {
  const folder = join(SHARED, "captures", name);
  return { folder, logs: join(folder, "logs"), zone, scorer: join(SHARED, scorer) };
}

/** Real logs with their truth. The largest comes first, so that the others are scored beside it. */
export const CAPTURES = {
  trainticket: capture("trainticket", "UTC", "score-trainticket.mjs"),
  a: capture("a", "UTC", "score.mjs"),
  defaults: capture("defaults", "Europe/Berlin", "score-defaults.mjs"),
};

/** A folder that is removed at exit. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "spoor-ci-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs `work(url)` once a server with these arguments and a new data folder is healthy. */
export async function withSpoor(args, work, installed) {
  const cwd = scratchFolder();
  const launched = launch([...args, "--data-dir", "data"], { cwd, installed });
  launched.child.stderr.on("data", writer());
  const spoor = await listening(launched);
  try {
    await spoor.untilHealth("ok", 300_000);
    return await work(spoor.url);
  } finally {
    await spoor.stop();
  }
}

/** Whether the scorer's checks hold; all its default ones when none is named. */
export const score = ({ scorer, folder }, url, ...checks) => node([scorer, folder, url, ...checks]);
