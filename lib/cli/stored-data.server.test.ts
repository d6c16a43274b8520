import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { runSpoor, startSpoor, tempFolder } from "./testing/spoor";

// A data folder as format 1 wrote it, with what the API answered then. It is never made anew: later releases must open it.
const FIXTURE = fileURLToPath(new URL("fixtures/format-1", import.meta.url));
const read = (name) => readFileSync(join(FIXTURE, name));

test("a data folder of format 1 opens whole, and saved things of a newer format are refused", async () => {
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
