// A capture is a folder of real logs in ../shared, with the ground truth of what happened.
// Its scorer compares the API responses of a running Spoor with that truth.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../scripts/shell.mjs";
import { runNode } from "./job.mjs";

export const SHARED = join(ROOT, "..", "shared");

function captureOf(name, zone, scorer) {
  const folder = join(SHARED, "captures", name);
  return { folder, logs: join(folder, "logs"), zone, scorer: join(SHARED, scorer) };
}

export const CAPTURES = {
  trainticket: captureOf("trainticket", "UTC", "score-trainticket.mjs"),
  a: captureOf("a", "UTC", "score.mjs"),
  defaults: captureOf("defaults", "Europe/Berlin", "score-defaults.mjs"),
};

export const summaryOf = ({ folder }) => JSON.parse(readFileSync(join(folder, "truth", "summary.json"), "utf8"));

/** Scores a server on the named aspects, or on the scorer's default ones, and throws if any falls short. */
export const score = ({ scorer, folder }, { url }, ...aspects) => runNode([scorer, folder, url, ...aspects]);
