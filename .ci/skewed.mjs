// Scores the timelines of copies of capture `a`, in each of which one service's clock is two seconds ahead or behind.
//   node .ci/skewed.mjs [ahead|behind] [--all]
// The request ids are divided among the copies, so that each id is scored once. With --all, every copy scores every id.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { DateTime } from "luxon";
import { tempFolder } from "../testing/temp.mjs";
import { CAPTURES, score, summaryOf } from "./captures.mjs";
import { selectedKeys, step, withSpoor } from "./job.mjs";

const SKEWS_MS = { ahead: 2000, behind: -2000 };

/** Each way in which the capture writes a time, to the second, with its Luxon format. */
const TIME_FORMATS = [
  [/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/g, "yyyy-MM-dd'T'HH:mm:ss"],
  [/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, "yyyy-MM-dd HH:mm:ss"],
  [/\d{4}-\d\d-\d\d\/\d\d:\d\d:\d\d/g, "yyyy-MM-dd/HH:mm:ss"],
  [/\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d/g, "yyyy/MM/dd HH:mm:ss"],
  [/\d\d\/[A-Z][a-z]{2}\/\d{4}:\d\d:\d\d:\d\d/g, "dd/LLL/yyyy:HH:mm:ss"],
];
const EPOCH_MS = /(?<=[:|])\d{13}(?=[,|}])/g;

const capture = CAPTURES.a;
const summary = summaryOf(capture);
const files = Object.entries(summary.files).map(([name, { stored_as: stored, service }]) => {
  const bytes = readFileSync(join(capture.logs, stored));
  return { name, service, bytes: stored.endsWith(".gz") ? gunzipSync(bytes) : bytes };
});
const services = [...new Set(files.map(({ service }) => service))];
const copies = services.flatMap((service) => Object.keys(SKEWS_MS).map((skew) => ({ service, skew })));

const requestLines = String(gunzipSync(readFileSync(join(capture.folder, "truth", "requests.ndjson.gz"))));
const requests = requestLines
  .trim()
  .split("\n")
  .map((line) => ({ id: JSON.parse(line).id, line }));
const ids = [...new Set(requests.map(({ id }) => id))];

/** A log file with `ms` added to every time in it. */
function shiftTimes(bytes, ms) {
  // Decoding and encoding as latin1 keeps every other byte as it was.
  const text = bytes.toString("latin1");
  let result = text.replace(EPOCH_MS, (digits) => String(Number(digits) + ms));
  for (const [pattern, format] of TIME_FORMATS) {
    const shifted = new Map();
    result = result.replace(pattern, (time) => {
      if (!shifted.has(time))
        shifted.set(time, DateTime.fromFormat(time, format, { zone: "utc", locale: "en" }).plus(ms).toFormat(format));
      return shifted.get(time);
    });
  }
  if (result === text) throw new Error("A file of the capture has no time that this check can shift.");
  return Buffer.from(result, "latin1");
}

function writeLogs({ service, skew }) {
  const bytesOf = (file) => (file.service === service ? shiftTimes(file.bytes, SKEWS_MS[skew]) : file.bytes);
  return tempFolder(Object.fromEntries(files.map((file) => [file.name, bytesOf(file)])));
}

/** Writes the ground truth of only the ids that this copy scores. */
function writeTruth(copy) {
  const ownIds = new Set(ids.filter((_, index) => copies[index % copies.length] === copy));
  const lines = requests.filter(({ id }) => ownIds.has(id)).map(({ line }) => line);
  return tempFolder({ "truth/summary.json": JSON.stringify(summary), "truth/requests.ndjson": lines.join("\n") });
}

const skews = selectedKeys(SKEWS_MS);
for (const copy of copies.filter(({ skew }) => skews.includes(skew))) {
  const folder = process.argv.includes("--all") ? capture.folder : writeTruth(copy);
  await step(`${copy.service} ${copy.skew}`, () =>
    withSpoor([writeLogs(copy)], (spoor) => score({ ...capture, folder }, spoor, "skewed")),
  );
}
