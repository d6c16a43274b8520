import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runSpoor, startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";

const line = (msg) => `${JSON.stringify({ time: "2026-03-04T10:00:00Z", level: "info", msg, reqId: `req-${msg}` })}\n`;
const messagesOn = async (spoor) => (await spoor.get("/api/search")).events.map(({ message }) => message).sort();

describe("the command line", () => {
  test("has a version, and help with examples", async () => {
    expect(await runSpoor(["--version"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
    });
    expect(await runSpoor(["--help"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("spoor --es http://localhost:9200"),
    });
  });

  test.each([
    ["ingest", "--follow", "--port"],
    ["parse", "--tz", "--es"],
    ["demo", "--port", "--es"],
    ["doctor", "--es", "--follow"],
    ["hash-password", "--help", "--tz"],
  ])("the help of %s has its own examples, and %s but not %s", async (command, heeded, ignored) => {
    const { code, stdout } = await runSpoor(["help", command]);
    expect(code).toBe(0);
    expect(stdout).toContain(`Examples:\n  spoor ${command}`);
    expect(stdout).toContain(` ${heeded} `);
    expect(stdout).not.toContain(` ${ignored} `);
  });

  test.each([
    [["doctr"], 1, /no file to read at doctr\. Did you mean spoor doctor\?/],
    [["--prot", "1"], 2, /unknown option '--prot'[^]*--port/],
    [["parse", "x", "--tz", "Mars"], 2, /--tz: use a zone/],
    [["no-such-folder"], 1, /no-such-folder/],
  ])("%j ends with %i and names the cause", async (args, code, message) => {
    expect(await runSpoor(args)).toEqual({ code, stdout: "", stderr: expect.stringMatching(message) });
  });
});

describe("a server", () => {
  const logFile = join(tempFolder(), "spoor.log");
  let spoor;
  beforeAll(async () => {
    // Nothing listens at this address: files given to serve must not go to a cluster that was named for other programs.
    spoor = await startSpoor([tempFolder({ "a.log": line("one") }), "--log", logFile], {
      env: { ELASTICSEARCH_URL: "http://127.0.0.1:1" },
    });
  });
  afterAll(() => spoor.stop());

  test("prints only its URL on standard output, and is live and ready", async () => {
    expect(spoor.output.stdout).toBe(`Spoor is at ${spoor.url}\n`);
    expect([(await spoor.get("/api/live")).status, (await spoor.get("/api/ready")).status]).toEqual(["alive", "ok"]);
  });

  test("is the only one on its folder and its port", async () => {
    expect(await runSpoor([], { dataDir: spoor.dataDir })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`Another Spoor (process ${spoor.child.pid}`),
    });
    expect(await runSpoor(["--demo", "false", "--port", new URL(spoor.url).port])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/is taken.*--port/),
    });
    expect(await messagesOn(spoor)).toEqual(["one"]);
  });

  test("writes a log that Spoor reads as requests, with no query text in it", async () => {
    await spoor.get("/api/search", { q: "private-words" }, { headers: { "x-request-id": "from-the-proxy-1" } });
    await until(() => readFileSync(logFile, "utf8").includes("from-the-proxy-1"));
    const { stdout } = await runSpoor(["parse", logFile]);
    expect(stdout).not.toContain("private-words");
    expect(
      stdout
        .trim()
        .split("\n")
        .map((text) => JSON.parse(text)),
    ).toContainEqual(
      expect.objectContaining({
        service: "spoor",
        traceId: "from-the-proxy-1",
        kind: "request",
        http: expect.objectContaining({ path: "/api/search", status: 200 }),
      }),
    );
  });

  test("serves fifty equal requests with the store reads of one, and counts them by route", async () => {
    const metrics = async () => (await fetch(`${spoor.url}/metrics`)).text();
    const reads = async () =>
      [...(await metrics()).matchAll(/^spoor_store_read_duration_seconds_count\S* (\d+)/gm)].reduce(
        (sum, [, count]) => sum + Number(count),
        0,
      );
    const costOf = async (people, to) => {
      const before = await reads();
      await Promise.all(
        Array.from({ length: people }, () => spoor.get("/api/explain", { from: "2026-03-04T09:00:00Z", to })),
      );
      return (await reads()) - before;
    };
    const one = await costOf(1, "2026-03-04T11:00:00Z");
    expect(one).toBeGreaterThan(0);
    expect(await costOf(50, "2026-03-04T11:00:01Z")).toBeLessThanOrEqual(2 * one);
    await spoor.get("/api/traces/req-one");
    expect(await metrics()).toContain(
      'spoor_api_duration_seconds_count{method="GET",route="/api/traces/{id}",status="200"} 1',
    );
  });

  test("describes its API from the schemas that check requests", async () => {
    const { openapi, paths } = await spoor.get("/api/openapi.json");
    expect(openapi).toBe("3.1.0");
    expect(paths["/api/traces/{id}"].get.parameters).toContainEqual(
      expect.objectContaining({ name: "id", in: "path" }),
    );
    expect(paths["/api/search"].get.parameters.find(({ name }) => name === "limit").schema).toMatchObject({
      maximum: 1000,
    });
    expect((await spoor.get("/api/search", { limit: 1001 })).error).toEqual({
      code: "bad_request",
      message: "limit: use a whole number from 1 to 1000.",
    });
  });

  test("lets an upload finish at SIGTERM, and has it after a restart", async () => {
    const upload = request(`${spoor.url}/api/ingest`, { method: "POST" });
    upload.write(line("two"));
    await until(async () => (await messagesOn(spoor)).includes("two"));
    const stopped = spoor.stop();
    await until(() => readFileSync(logFile, "utf8").includes("server stopping"));
    const [response] = await once(upload.end(line("three")), "response");
    expect(response.resume().statusCode).toBe(200);
    expect(await stopped).toBe(0);
    expect(existsSync(join(spoor.dataDir, "server.json"))).toBe(false);
    spoor = await startSpoor([], { dataDir: spoor.dataDir });
    expect(await messagesOn(spoor)).toEqual(["one", "three", "two"]);
  });
});

test("with nothing stored it shows the demo, which ends when the user's own logs arrive", async () => {
  const spoor = await startSpoor();
  expect((await spoor.get("/api/search", { from: "now-1h", limit: 1 })).total).toBeGreaterThan(10_000);
  const loaded = await runSpoor(["ingest", "-"], { input: line("mine"), dataDir: spoor.dataDir });
  expect(loaded.code, loaded.stderr).toBe(0);
  expect(await messagesOn(spoor)).toEqual(["mine"]);
  expect(await spoor.stop()).toBe(0);
});

test("with no events but something saved, it shows that and not the demo", async () => {
  const first = await startSpoor(["--demo", "false"]);
  const body = JSON.stringify({ name: "Quiet", kind: "silence" });
  await first.get("/api/alerts", {}, { method: "POST", headers: { "content-type": "application/json" }, body });
  await first.stop();
  const again = await startSpoor([], { dataDir: first.dataDir });
  expect([(await again.get("/api/alerts")).rules, await messagesOn(again)]).toMatchObject([[{ name: "Quiet" }], []]);
  await again.stop();
});
