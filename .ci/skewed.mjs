// Moves each service's clock by two seconds either way in a copy of the capture, and scores the timelines.
// The copies share the ids out among them, so that each id is scored once. With --all, every copy scores every id.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { DateTime } from "luxon";
import pLimit from "p-limit";
import { tempFolder } from "../testing/temp.mjs";
import { CAPTURES, withSpoor } from "./serve.mjs";

const CAPTURE = CAPTURES.a.folder;
const SKEWS_MS = [2000, -2000];
const summary = JSON.parse(readFileSync(join(CAPTURE, "truth", "summary.json"), "utf8"));
const files = Object.entries(summary.files).map(([name, { stored_as: stored, service }]) => {
  const bytes = readFileSync(join(CAPTURE, "logs", stored));
  // latin1 gives back every byte as it was.
  return { name, service, text: (stored.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString("latin1") };
});

/** @type {[RegExp, string][]} */
const WRITTEN_TIMES = [
  [/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/g, "yyyy-MM-dd'T'HH:mm:ss"],
  [/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, "yyyy-MM-dd HH:mm:ss"],
  [/\d{4}-\d\d-\d\d\/\d\d:\d\d:\d\d/g, "yyyy-MM-dd/HH:mm:ss"],
  [/\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d/g, "yyyy/MM/dd HH:mm:ss"],
  [/\d\d\/[A-Z][a-z]{2}\/\d{4}:\d\d:\d\d:\d\d/g, "dd/LLL/yyyy:HH:mm:ss"],
];
const EPOCH_MS = /(?<=[:|])\d{13}(?=[,|}])/g;

/** @param {string} text @param {number} ms */
function moved(text, ms) {
  let result = text.replace(EPOCH_MS, (digits) => String(Number(digits) + ms));
  for (const [pattern, format] of WRITTEN_TIMES) {
    const known = new Map();
    result = result.replace(pattern, (time) => {
      if (!known.has(time))
        known.set(time, DateTime.fromFormat(time, format, { zone: "utc", locale: "en" }).plus(ms).toFormat(format));
      return known.get(time);
    });
  }
  if (result === text) throw new Error("A file of the capture has no time that this check can move.");
  return result;
}

const requests = String(gunzipSync(readFileSync(join(CAPTURE, "truth", "requests.ndjson.gz"))))
  .trim()
  .split("\n");
const idOf = (/** @type {string} */ line) => JSON.parse(line).id;
const ids = [...new Set(requests.map(idOf))];
const services = [...new Set(files.map(({ service }) => service))];
const copies = services.flatMap((service) => SKEWS_MS.map((ms) => ({ service, ms })));

/** A folder with the truth of one copy's ids. @param {number} turn */
function truthFor(turn) {
  if (process.argv.includes("--all")) return CAPTURE;
  const own = new Set(ids.filter((_, index) => index % copies.length === turn));
  const folder = tempFolder();
  mkdirSync(join(folder, "truth"));
  writeFileSync(join(folder, "truth", "summary.json"), JSON.stringify(summary));
  writeFileSync(join(folder, "truth", "requests.ndjson"), requests.filter((line) => own.has(idOf(line))).join("\n"));
  return folder;
}

/** @param {{ service: string, ms: number }} copy @param {number} turn */
async function check({ service, ms }, turn) {
  const folder = tempFolder();
  for (const file of files) {
    writeFileSync(join(folder, file.name), file.service === service ? moved(file.text, ms) : file.text, "latin1");
  }
  const scored = await withSpoor([folder], (/** @type {string} */ url) =>
    promisify(execFile)(process.execPath, [CAPTURES.a.scorer, truthFor(turn), url, "skewed"]).catch((error) => {
      process.exitCode = 1;
      return { stdout: error.stdout || `${error.message}\n` };
    }),
  );
  process.stdout.write(`${service} ${ms > 0 ? "+" : ""}${ms / 1000} s: ${scored.stdout}`);
}

process.setMaxListeners(4 * copies.length);
const limit = pLimit(2);
await Promise.all(copies.map((copy, turn) => limit(check, copy, turn)));
