// Starts a built Spoor for a check, and scores it.
import { join } from "node:path";
import { spawnSpoor, waitUntilListening } from "../testing/spoor.mjs";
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

/** Runs `work(url)` once a server with these arguments and a new data folder is healthy. */
export async function withSpoor(args, work, installed) {
  const launched = spawnSpoor(args, { command: installed });
  launched.child.stderr.on("data", writer());
  const spoor = await waitUntilListening(launched);
  try {
    await spoor.untilHealth("ok", 300_000);
    return await work(spoor.url);
  } finally {
    await spoor.stop();
  }
}

/** Whether the scorer's checks hold; all its default ones when none is named. */
export const score = ({ scorer, folder }, url, ...checks) => node([scorer, folder, url, ...checks]);
