import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { runSpoor, startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";

// A data folder as format 1 wrote it, with the API's responses at that time. Never regenerate it: later releases must open it.
const FIXTURE = fileURLToPath(new URL("fixtures/format-1", import.meta.url));
const read = (name) => readFileSync(join(FIXTURE, name));

test("a data folder of format 1 opens whole, and saved items of a newer format are refused", async () => {
  const dataDir = tempFolder({ "events.duckdb": gunzipSync(read("events.duckdb.gz")) });
  cpSync(join(FIXTURE, "state"), join(dataDir, "state"), { recursive: true });
  const spoor = await startSpoor([], { dataDir });
  const answers = Object.entries(JSON.parse(read("answers.json")));
  expect(answers.length).toBeGreaterThan(10);
  for (const [path, answer] of answers) expect(await spoor.get(path), path).toMatchObject(answer);

  expect((await runSpoor(["ingest", "-"], { input: read("lines.txt"), dataDir })).code).toBe(0);
  expect((await spoor.get("/api/search")).total, "the same lines are known again").toBe(3);

  const saved = join(dataDir, "state/search", readdirSync(join(dataDir, "state/search"))[0]);
  writeFileSync(saved, JSON.stringify({ ...JSON.parse(readFileSync(saved)), format: 99 }));
  expect((await spoor.get("/api/saved-searches")).error).toMatchObject({ code: "newer_format" });
  await spoor.stop();
});

test("a damaged file is left out of its list with a warning, and is kept", async () => {
  const lists = [
    ["search", "/api/saved-searches", "searches"],
    ["dashboard", "/api/dashboards", "dashboards"],
    ["alert-rule", "/api/alerts", "rules"],
    ["snapshot", "/api/snapshots", "snapshots"],
    ["error-triage", "/api/errors", "groups"],
  ];
  const cut = Object.fromEntries(lists.map(([kind]) => [`state/${kind}/cut.json`, "{"]));
  const dataDir = tempFolder({ ...cut, "events.duckdb": gunzipSync(read("events.duckdb.gz")) });
  cpSync(join(FIXTURE, "state"), join(dataDir, "state"), { recursive: true });
  const spoor = await startSpoor([], { dataDir });
  for (const [kind, path, key] of lists) {
    const warnings = [{ code: "damaged_item", message: expect.stringContaining(join(kind, "cut.json")) }];
    expect(await spoor.get(path), path).toMatchObject({ [key]: [expect.anything()], warnings });
    expect(readFileSync(join(dataDir, "state", kind, "cut.json"), "utf8")).toBe("{");
  }
  await spoor.stop();
});
