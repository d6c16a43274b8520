import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";

const logs = tempFolder({
  "access.log": `10.0.0.1 - - [04/Mar/2026:10:00:00 +0000] "GET /a HTTP/1.1" 200 5 "-" "curl"\n`,
});
const ADVICE = /nginx \(nginx\)\n {2}! No request ids or durations\.[^]*log_format .*\$request_time/;

test("doctor tells what files lack, and stores nothing", async () => {
  const dataDir = join(tempFolder(), "data");
  const { code, stdout } = await runSpoor(["doctor", logs, "--data-dir", dataDir]);
  expect([code, existsSync(dataDir)]).toEqual([0, false]);
  expect(stdout).toMatch(ADVICE);
});

test("with no files it checks the embedded store, and says so if there is none", async () => {
  const store = ["--data-dir", tempFolder()];
  expect(await runSpoor(["doctor", ...store])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("holds no logs"),
  });
  await runSpoor(["ingest", logs, ...store]);
  expect(await runSpoor(["doctor", ...store])).toMatchObject({ code: 0, stdout: expect.stringMatching(ADVICE) });
});
