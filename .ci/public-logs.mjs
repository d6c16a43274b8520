// Checks `spoor parse` against what the publishers of ../shared/public-logs expect of their own files,
// and that no secret planted in the capture reaches a data folder.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { globSync } from "tinyglobby";
import { parse as parseYaml } from "yaml";

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const COMMAND = at("../dist/spoor.js");
const [shared = at("../../shared")] = process.argv.slice(2);
const [logs, capture] = [join(shared, "public-logs"), join(shared, "captures/a")];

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
const present = (value) => (value === "" || value === "-" || value === 0 || value === null ? undefined : value);

function spoor(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) throw new Error(`spoor ${args.join(" ")} failed:\n${stderr}`);
  return stdout;
}

/** The events of every file under these folders, by file. */
function parse(zone, ...paths) {
  const lines = spoor("parse", "--tz", zone, "--redact", "off", ...paths.map((path) => join(logs, path)))
    .trim()
    .split("\n");
  const events = lines.map((line) => JSON.parse(line));
  return (path) => events.filter(({ source }) => source === join(logs, path));
}

let [checked, faults] = [0, 0];

function report(name, problems) {
  checked++;
  if (!problems.length) return;
  faults++;
  console.log(
    `FAIL ${name}\n${problems
      .slice(0, 5)
      .map((problem) => `  ${problem}`)
      .join("\n")}`,
  );
}

/** Each expected value that is given must be the event's. A message may have more around it than its publisher keeps. */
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
    const wrong = Object.keys(wanted).filter((key) => present(wanted[key]) !== undefined && wanted[key] !== found[key]);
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

function checkBeats() {
  const paths = globSync("elastic-beats/**/*-expected.json", { cwd: logs }).map((path) =>
    path.replace("-expected.json", ""),
  );
  const eventsOf = parse("UTC-2", ...paths);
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
    // Their parser makes an entry of each blank line, and gives `now` to a line that it cannot read.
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
    // Their agent holds a multi-line format's last record back, so it is in the file but not in their list.
    const lastHeld = eventsOf(path).at(-1).format === "timestamped";
    compare(path, eventsOf(path), lastHeld ? [...expected, {}] : expected);
  }
}

function checkOthers(eventsOf) {
  for (const path of globSync("fluent-bit/*.out", { cwd: logs })) {
    const log = path.replace(/out$/, "log");
    const expected = read(path)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).log.replace(/ +\n/g, "\n").trim());
    const found = eventsOf(log).map(({ raw }) => raw);
    report(log, JSON.stringify(found) === JSON.stringify(expected) ? [] : [`found ${JSON.stringify(found)}`]);
  }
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

/** Files with no published result: [records that a format reads, of which with a stack], counted from the files. */
const COUNTED = {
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

function checkCounts(eventsOf) {
  const expect = (path, what, found, wanted) =>
    report(path, found === wanted ? [] : [`${found} ${what}, expected ${wanted}`]);
  const count = (path, test) => eventsOf(path).filter(test).length;
  for (const [path, [records, stacks]] of Object.entries(COUNTED)) {
    expect(path, "records", eventsOf(path).length, records);
    expect(
      path,
      "records with a level",
      count(path, (event) => event.level),
      records,
    );
    if (stacks !== undefined)
      expect(
        path,
        "stacks",
        count(path, (event) => event.error?.stack),
        stacks,
      );
  }
  const container = "elastic-beats/container/docker_multiline.log";
  expect(container, "records", eventsOf(container).length, 3);
  const [bunyan, ecs, site] = ["node-bunyan/all.log", "go-ecslog/demo.log", "elastic-examples/apache_logs.gz"];
  expect(
    bunyan,
    "bunyan records",
    count(bunyan, ({ format }) => format === "bunyan"),
    13,
  );
  expect(
    ecs,
    "ECS records",
    count(ecs, ({ format }) => format === "ecs"),
    11,
  );
  for (const [status, times] of Object.entries({
    200: 9126,
    304: 445,
    404: 213,
    301: 164,
    206: 45,
    500: 3,
    403: 2,
    416: 2,
  })) {
    expect(
      site,
      `of status ${status}`,
      count(site, ({ http, kind }) => kind === "request" && http.status === Number(status)),
      times,
    );
  }
}

/** The store compresses its text, so its tables are searched as well as the bytes of every file. */
async function checkSecrets() {
  const dataDir = mkdtempSync(join(tmpdir(), "spoor-secrets-"));
  try {
    spoor("ingest", join(capture, "logs"), "--tz", "UTC", "--data-dir", dataDir);
    const files = readdirSync(dataDir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const texts = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "latin1"));
    const connection = await (await DuckDBInstance.create(join(dataDir, "events.duckdb"))).connect();
    const rowsOf = async (sql) => (await connection.runAndReadAll(sql)).getRows();
    for (const [table] of await rowsOf("SHOW TABLES")) texts.push((await rowsOf(`FROM "${table}"`)).join("\n"));
    const stored = texts.join("\n");
    const planted = Object.values(JSON.parse(readFileSync(join(capture, "truth/summary.json"), "utf8")).secrets).flat();
    // The store also keeps each line as lower-case words.
    const forms = (secret) => [secret, encodeURIComponent(secret), secret.toLowerCase().replace(/[^a-z\d]+/g, " ")];
    const leaked = planted.filter((secret) => forms(secret).some((form) => stored.includes(form)));
    report(
      "planted secrets",
      stored.includes("[redacted email]") ? leaked.map((secret) => `${secret} is stored`) : ["nothing was stored"],
    );
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}

if (!existsSync(logs)) throw new Error(`There are no public logs at ${logs}.`);
const inUtc = parse("UTC", ".");
checkBeats();
checkOpsAgent(inUtc);
checkOthers(inUtc);
checkCounts(inUtc);
await checkSecrets();
console.log(`Public logs: ${checked - faults} of ${checked} checks hold.`);
process.exitCode = faults ? 1 : 0;
