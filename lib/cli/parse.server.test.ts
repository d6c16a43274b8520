import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { line, lines, messages } from "@/lib/ingest/testing/loading";
import { runSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";

const eventsIn = (stdout) =>
  stdout
    .trim()
    .split("\n")
    .map((text) => JSON.parse(text));

test("prints the events of a large gzip file in order, and a summary on standard error", async () => {
  const folder = tempFolder({ "cart.log.gz": gzipSync(`banner\n${lines(0, 30_000)}`) });
  const { code, stdout, stderr } = await runSpoor(["parse", folder, "--tz", "Asia/Tokyo"]);
  const events = eventsIn(stdout);
  expect([code, events.map(({ message }) => message)]).toEqual([0, ["banner", ...messages(0, 30_000)]]);
  expect(events[1]).toMatchObject({ time: "2026-03-14T00:26:53.589Z", level: "info", service: "cart" });
  expect(stderr).toMatch(/cart.log.gz: 30,001 events \(timestamped, plain\), 1 unread line/);
});

test("reads standard input by the formats and rules of spoor.yaml", async () => {
  const config = `
    formats: [{ name: ours, logback: "%level~%d{dd.MM.yy HH:mm}~%m" }]
    redaction: { off: [email], rules: [{ name: badge, fields: [badge] }] }`;
  const { stdout } = await runSpoor(["parse", "-"], {
    config,
    input: "WARN~14.03.26 09:26~ann@example.org badge=7731\n",
  });
  expect(eventsIn(stdout)).toMatchObject([
    { format: "ours", time: "2026-03-14T09:26:00.000Z", message: "ann@example.org badge=[redacted]" },
  ]);
});

test("reads the other files when one cannot be read, and fails", async () => {
  const folder = tempFolder({ "a.zip": Buffer.from("504b0304", "hex"), "b.log": line(1) });
  const { code, stdout, stderr } = await runSpoor(["parse", join(folder, "a.zip"), join(folder, "b.log")]);
  expect([code, eventsIn(stdout).length]).toEqual([1, 1]);
  expect(stderr).toMatch(/a.zip: This is a zip archive/);
});
