// Compares `spoor parse` on ../shared/public-logs with the results that the publishers of those logs expect.
// It also checks that no secret planted in capture `a` reaches a data folder.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { globSync } from "tinyglobby";
import { parse as parseYaml } from "yaml";
import { runSpoor } from "../testing/spoor.mjs";
import { tempFolder } from "../testing/temp.mjs";
import { CAPTURES, SHARED, summaryOf } from "./captures.mjs";

const logs = join(SHARED, "public-logs");

/** The publishers' level names that differ from Spoor's. */
const LEVELS = {
  warning: "warn",
  severe: "error",
  notice: "info",
  crit: "fatal",
  emerg: "fatal",
  alert: "fatal",
  fine: "debug",
};
const levelOf = (label) => label && (LEVELS[label.trim().toLowerCase()] ?? label.trim().toLowerCase());
const read = (path) => readFileSync(join(logs, path), "utf8");
/** The publishers write one of these values where a line has none. */
const isGiven = (value) => ![undefined, null, "", "-", 0].includes(value);

async function spoor(...args) {
  const { code, stdout, stderr } = await runSpoor(args);
  if (code !== 0) throw new Error(`spoor ${args.join(" ")} failed:\n${stderr}`);
  return stdout;
}

/** Parses these files and folders, and returns a function that gives the events of one file. */
async function parse(zone, ...paths) {
  const output = await spoor("parse", "--tz", zone, "--redact", "off", ...paths.map((path) => join(logs, path)));
  const lines = output.trim().split("\n");
  const events = lines.map((line) => JSON.parse(line));
  return (path) => events.filter(({ source }) => source === join(logs, path));
}

let [checked, failed] = [0, 0];

function report(name, problems) {
  checked++;
  if (!problems.length) return;
  failed++;
  console.log([`FAIL ${name}`, ...problems.slice(0, 5)].join("\n  "));
}

/** Each expected value that is given must equal the event's. One message need only contain the other, as parsers trim differently. */
function compare(path, events, expected) {
  if (events.length !== expected.length) return report(path, [`${events.length} records, expected ${expected.length}`]);
  const problems = expected.flatMap(({ message, ...wanted }, index) => {
    const { time, level, http, fields, position, error } = events[index];
    const found = {
      time,
      level,
      position,
      ...http,
      agent: fields.http_user_agent,
      bytes: Number(fields.body_bytes_sent),
    };
    const wrong = Object.keys(wanted).filter((key) => isGiven(wanted[key]) && wanted[key] !== found[key]);
    const text = [events[index].message, error?.stack].join("\n");
    const [first] = (message ?? "").trim().split("\n");
    const same = text.includes(first) || (events[index].message && first.includes(events[index].message));
    return [
      ...wrong.map((key) => `record ${index + 1}: ${key} is ${found[key]}, expected ${wanted[key]}`),
      ...(same ? [] : [`record ${index + 1}: message is “${text.slice(0, 120)}”, expected “${first.slice(0, 120)}”`]),
    ];
  });
  report(path, problems);
}

async function checkBeats() {
  const paths = globSync("elastic-beats/**/*-expected.json", { cwd: logs }).map((path) =>
    path.replace("-expected.json", ""),
  );
  const eventsOf = await parse("UTC-2", ...paths);
  for (const path of paths) {
    const bytes = readFileSync(join(logs, path));
    const expected = JSON.parse(read(`${path}-expected.json`)).map((record) => ({
      position: bytes.toString("latin1", 0, record["log.offset"]).split("\n").length,
      time: new Date(record["@timestamp"]).toISOString(),
      level: levelOf(record["log.level"]),
      message: record.message,
      method: record["http.request.method"]?.toUpperCase(),
      path: record["url.original"],
      status: record["http.response.status_code"],
      bytes: record["http.response.body.bytes"],
      agent: record["user_agent.original"],
    }));
    compare(path, eventsOf(path), expected);
  }
}

function checkOpsAgent(eventsOf) {
  for (const path of globSync("google-ops-agent/*/input.log", { cwd: logs })) {
    const entries = parseYaml(read(path.replace("input.log", "output_fluentbit.yaml"))).flatMap(
      (batch) => batch.entries ?? [],
    );
    // Their parser makes an entry of each blank line, and gives the time `now` to a line that it cannot parse.
    const records = entries.filter(({ timestamp, jsonPayload }) => timestamp !== "now" || jsonPayload?.message?.trim());
    const expected = records.map(({ timestamp, httpRequest: http = {}, jsonPayload: payload = {} }) =>
      timestamp === "now"
        ? {}
        : {
            time: new Date(timestamp).toISOString(),
            level: levelOf(payload.level),
            message: payload.message,
            method: http.requestMethod,
            path: http.requestUrl,
            status: http.status,
            bytes: http.responseSize,
            agent: http.userAgent,
          },
    );
    // In a multi-line format their agent waits for more lines after the last record, so their list lacks that record.
    const lacksLast = eventsOf(path).at(-1).format === "timestamped";
    compare(path, eventsOf(path), lacksLast ? [...expected, {}] : expected);
  }
}

function checkFluentBit(eventsOf) {
  for (const path of globSync("fluent-bit/*.out", { cwd: logs })) {
    const log = path.replace(/out$/, "log");
    const expected = read(path)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).log.replace(/ +\n/g, "\n").trim());
    const found = eventsOf(log).map(({ raw }) => raw);
    report(log, JSON.stringify(found) === JSON.stringify(expected) ? [] : [`found ${JSON.stringify(found)}`]);
  }
}

function checkLnav(eventsOf) {
  for (const path of globSync("lnav/*.expected.out", { cwd: logs })) {
    const log = path.replace(".expected.out", "");
    const shown = stripVTControlCharacters(read(path))
      .split("\n")
      .filter((line) => /^\d{2,4}-/.test(line));
    const problems = eventsOf(log).flatMap(({ time, level, message }, index) => {
      const line = shown[index] ?? "";
      const right =
        line.replace(" ", "T").includes(time.slice(2, 23)) &&
        line.toLowerCase().replace("[crit]", "fatal").includes(level.slice(0, 4)) &&
        line.includes(message.split("\n")[0]);
      return right ? [] : [`record ${index + 1} is not “${line}”`];
    });
    report(log, shown.length === eventsOf(log).length ? problems : [`expected ${shown.length} records`]);
  }
}

/** For files with no published result: the number of records, and how many of them have a stack, counted in the files. */
const EXPECTED_COUNTS = {
  "elastic-beats/container/cri.log": [1, 0],
  "elastic-examples/apache_logs.gz": [10_000, 0],
  "go-ecslog/elasticsearch.log": [72, 11],
  "lnav/logfile_java.0": [20, 0],
  "node-bunyan/log1.log": [4, 0],
  "otroslogviewer/jul_log_exception.txt": [10, 1],
  "otroslogviewer/log_de_DE.txt": [10, 0],
  "otroslogviewer/log_en_US.txt": [10, 0],
  "sevdokimov-log-viewer/default-parser.log": [3, 1],
  "sevdokimov-log-viewer/exceptions.log": [7],
  "sevdokimov-log-viewer/exceptions-with-jarname.log": [1, 1],
  "sevdokimov-log-viewer/one-line-exception.log": [1, 1],
  "sevdokimov-log-viewer/strange-exception-line.log": [1, 1],
  "winston-log-viewer/winston-sample.log": [3, 0],
};

const APACHE_STATUS_COUNTS = { 200: 9126, 304: 445, 404: 213, 301: 164, 206: 45, 500: 3, 403: 2, 416: 2 };

function checkCounts(eventsOf) {
  function expectCount(path, expected, what, matches = () => true) {
    const found = eventsOf(path).filter(matches).length;
    report(path, found === expected ? [] : [`${found} ${what}, expected ${expected}`]);
  }
  for (const [path, [records, stacks]] of Object.entries(EXPECTED_COUNTS)) {
    expectCount(path, records, "records");
    expectCount(path, records, "records with a level", ({ level }) => level);
    if (stacks !== undefined) expectCount(path, stacks, "stacks", ({ error }) => error?.stack);
  }
  expectCount("elastic-beats/container/docker_multiline.log", 3, "records");
  expectCount("node-bunyan/all.log", 13, "bunyan records", ({ format }) => format === "bunyan");
  expectCount("go-ecslog/demo.log", 11, "ECS records", ({ format }) => format === "ecs");
  for (const [status, count] of Object.entries(APACHE_STATUS_COUNTS)) {
    const hasStatus = ({ http, kind }) => kind === "request" && http.status === Number(status);
    expectCount("elastic-examples/apache_logs.gz", count, `of status ${status}`, hasStatus);
  }
}

/** DuckDB compresses text, so the rows of its tables are searched as well as the bytes of every file. */
async function checkSecrets() {
  const dataDir = tempFolder();
  await spoor("ingest", CAPTURES.a.logs, "--tz", "UTC", "--data-dir", dataDir);
  const files = readdirSync(dataDir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const texts = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "latin1"));
  const connection = await (await DuckDBInstance.create(join(dataDir, "events.duckdb"))).connect();
  const rowsOf = async (sql) => (await connection.runAndReadAll(sql)).getRows();
  for (const [table] of await rowsOf("SHOW TABLES")) texts.push((await rowsOf(`FROM "${table}"`)).join("\n"));
  const stored = texts.join("\n");
  const planted = Object.values(summaryOf(CAPTURES.a).secrets).flat();
  // The store also keeps each line as lower-case words.
  const formsOf = (secret) => [secret, encodeURIComponent(secret), secret.toLowerCase().replace(/[^a-z\d]+/g, " ")];
  const leaked = planted.filter((secret) => formsOf(secret).some((form) => stored.includes(form)));
  report(
    "planted secrets",
    stored.includes("[redacted email]") ? leaked.map((secret) => `${secret} is stored`) : ["nothing was stored"],
  );
}

if (!existsSync(logs)) throw new Error(`There are no public logs at ${logs}.`);
const inUtc = await parse("UTC", ".");
await checkBeats();
checkOpsAgent(inUtc);
checkFluentBit(inUtc);
checkLnav(inUtc);
checkCounts(inUtc);
await checkSecrets();
console.log(`Public logs: ${checked - failed} of ${checked} checks hold.`);
process.exitCode = failed ? 1 : 0;
