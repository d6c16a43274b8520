import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import pino from "pino";
import pinoElastic from "pino-elasticsearch";
import { globSync } from "tinyglobby";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import winston from "winston";
import { ElasticsearchTransport } from "winston-elasticsearch";
import { startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";
import { ID } from "@/lib/formats/testing/lines";
import { SAMPLES } from "@/lib/formats/testing/samples";
import { lines } from "../testing/loading";

let spoor;
beforeAll(async () => void (spoor = await startSpoor([], { env: { SPOOR_DEMO: "false" } })));
afterAll(() => spoor.stop());

const post = (path, body, headers) => fetch(spoor.url + path, { method: "POST", body, headers });
const eventsOf = async (service) =>
  (await spoor.get("/api/search", { q: `service:${service}`, limit: 1000 })).events.reverse();
const arrived = (service, count) =>
  until(() => eventsOf(service).then((events) => events.length >= count && events), 45_000);

describe("POST /api/ingest", () => {
  test("answers once the lines are searchable, and stores a repeat once", async () => {
    const send = async () => (await post("/api/ingest?source=posted.log&tz=UTC%2B1", gzipSync(lines(0, 300)))).json();
    expect(await send()).toMatchObject({ events: 300, duplicates: 0, from: Date.parse("2026-03-14T08:26:53.589Z") });
    expect(await eventsOf("posted")).toHaveLength(300);
    expect(await send()).toMatchObject({ duplicates: 300 });
  });

  test.each([
    ["/api/ingest", Buffer.from("504b0304", "hex"), 415, /zip archive/],
    ["/api/ingest", new FormData(), 415, /--data-binary/],
    ["/api/ingest?tz=Mars", "x", 400, /zone such as/],
    ["/api/ingest/pieces", "plain text", 400, /Send plain logs to/],
    ["/_bulk", "not json\n", 400, /Line 1 is not an action/],
    ["/_bulk", gzipSync(Buffer.alloc(101 * 2 ** 20, "a"), { level: 1 }), 413, /over the limit of 100 MB/],
  ])("%s refuses bad input and says why (%#)", async (path, body, status, message) => {
    const response = await post(path, body);
    expect([response.status, (await response.json()).error.message]).toEqual([status, expect.stringMatching(message)]);
  });

  test("refuses an oversized request before its body comes", async () => {
    const pending = request(`${spoor.url}/_bulk`, { method: "POST", headers: { "content-length": 2 ** 30 } });
    pending.on("error", () => undefined).write("{");
    const [response] = await once(pending, "response");
    pending.destroy();
    expect(response.statusCode).toBe(413);
  });
});

test("the root answers a shipper as Elasticsearch, and a browser with the app", async () => {
  const asked = (headers) => fetch(spoor.url, { headers });
  expect(await (await asked({ "user-agent": "Elastic-filebeat/8.19.0" })).json()).toMatchObject({
    version: { number: "8.19.0" },
  });
  expect((await asked({ accept: "text/html" })).headers.get("content-type")).toMatch(/html/);
});

test("one document is stored by _doc", async () => {
  expect((await post("/single/_doc", JSON.stringify({ message: "hello" }, null, 2))).status).toBe(201);
  expect(await eventsOf("single")).toMatchObject([{ message: "hello" }]);
});

test("pino-elasticsearch ships to Spoor", async () => {
  const stream = pinoElastic({ node: spoor.url, index: "by-pino", flushBytes: 2000, flushInterval: 200 });
  const logger = pino(stream);
  for (let n = 0; n < 50; n++) logger.info({ reqId: ID }, "same line");
  logger.error({ err: new TypeError("boom"), password: "hunter2" }, "failed");
  const events = await arrived("by-pino", 51);
  stream.end();
  expect(events.filter(({ traceId }) => traceId === ID)).toHaveLength(50);
  expect(events.find(({ level }) => level === "error")).toMatchObject({
    error: { type: "TypeError" },
    fields: { password: "[redacted]" },
  });
});

test("winston-elasticsearch ships to Spoor", async () => {
  const transport = new ElasticsearchTransport({ clientOpts: { node: spoor.url }, flushInterval: 200 });
  const logger = winston.createLogger({ transports: [transport], defaultMeta: { service: "by-winston" } });
  logger.warn("served", { requestId: ID, method: "GET", url: "/cart", statusCode: 200, duration: 12 });
  const events = await arrived("by-winston", 1);
  logger.close();
  transport.bulkWriter.stop();
  expect(events).toMatchObject([{ level: "warn", message: "served", traceId: ID, kind: "request", durationMs: 12 }]);
});

function findRsyslog() {
  const present = () => globSync("{*/,}rsyslog/omelasticsearch.so", { cwd: "/usr/lib", deep: 3 }).length > 0;
  if (present() || process.getuid?.() !== 0) return present();
  try {
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    const install = "apt-get install -y --no-install-recommends rsyslog-elasticsearch";
    execFileSync("sh", ["-c", `${install} || (apt-get update && ${install})`], { env, stdio: "ignore" });
  } catch {
    // Not Debian, or no network.
  }
  return present();
}

test("rsyslog's omelasticsearch ships to Spoor", async ({ skip }) => {
  if (!findRsyslog() && !process.env.CI) skip("needs the Debian package rsyslog-elasticsearch");
  const [access] = SAMPLES["combined with named extras"];
  const folder = tempFolder({ "in.log": `${access}\nplain words\n` });
  const configuration = `
    global(workDirectory="${folder}")
    module(load="imfile")
    module(load="omelasticsearch")
    input(type="imfile" file="${folder}/in.log" tag="edge")
    action(type="omelasticsearch" server="127.0.0.1" serverport="${new URL(spoor.url).port}" searchIndex="by-rsyslog" bulkmode="on")`;
  const file = join(tempFolder({ "rsyslog.conf": configuration }), "rsyslog.conf");
  const rsyslog = spawn("/usr/sbin/rsyslogd", ["-n", "-f", file, "-i", join(folder, "pid")], { stdio: "ignore" });
  try {
    const find = async () =>
      (await eventsOf("by-rsyslog")).filter(({ kind, message }) => kind || message === "plain words");
    await until(async () => (await find()).length >= 2, 45_000);
    expect(await find()).toMatchObject([{ kind: "request", traceId: ID, durationMs: 250 }, { message: "plain words" }]);
  } finally {
    rsyslog.kill();
  }
}, 240_000);
