import { appendFileSync, copyFileSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";
import { JAVA_STACK } from "@/lib/formats/testing/lines";
import { line, lines, messages, openLoading } from "../testing/loading";
import { CheckpointFiles } from "./checkpoints";
import { isRotationOf } from "./rotated";

/** Follows cart.log, or the pattern given. `restart` stops, lets `meanwhile` change the files, and starts again. */
async function following(text, pattern = "cart.log") {
  const folder = tempFolder({ "cart.log": text });
  const first = await openLoading();
  const { dataDir } = first.config;
  let { ingest } = first;
  const start = () => ingest.loadPaths([join(folder, pattern)], { follow: true });
  await start();
  return {
    ...first,
    folder,
    dataDir,
    path: join(folder, "cart.log"),
    async restart(meanwhile, store = first.store) {
      await ingest.close();
      meanwhile();
      ({ ingest } = await openLoading({ dataDir }, store));
      return start();
    },
    async expectInTheEnd(expected) {
      await until(async () => (await first.stored()).length >= expected.length, 30_000);
      await ingest.close();
      expect((await first.storedMessages()).sort()).toEqual(expected.toSorted());
    },
  };
}

describe.concurrent("following", () => {
  test("waits for the rest of a line and of a stack", async () => {
    const [head, rest] = [JAVA_STACK.slice(0, 60), JAVA_STACK.slice(60)];
    const { path, stored, expectInTheEnd } = await following(`${line(0)}${line(1)}${head}`);
    expect(await stored()).toHaveLength(1);
    appendFileSync(path, `${rest}\n${line(2)}`);
    await expectInTheEnd(messages(0, 3));
    expect((await stored())[1].error.stack).toBe(JAVA_STACK);
  });

  test("reads a renamed file to its end, and the new one", async () => {
    const { path, expectInTheEnd } = await following(lines(0, 3));
    renameSync(path, `${path}.old`);
    appendFileSync(`${path}.old`, lines(3, 5));
    writeFileSync(path, lines(5, 8));
    await expectInTheEnd(messages(0, 8));
  });

  test("finds in the copy what a copy-truncate took away unread, though the file has grown past its old size", async () => {
    const { path, expectInTheEnd } = await following(lines(0, 3));
    appendFileSync(path, lines(3, 5));
    copyFileSync(path, `${path}.1`);
    writeFileSync(path, lines(5, 20));
    await expectInTheEnd(messages(0, 20));
  });

  test("picks up new files, even with the same first line", async () => {
    const { folder, expectInTheEnd } = await following(`${line(0)}${line(1)}`, "*.log");
    writeFileSync(join(folder, "pay.log"), `${line(0)}${line(2)}`);
    await expectInTheEnd(messages(0, 3));
  });

  test("after a restart, reads only what is new, through two rotations and gzip", async () => {
    const { path, dataDir, restart, expectInTheEnd } = await following(lines(0, 3));
    const summaries = await restart(() => {
      writeFileSync(`${path}.2.gz`, gzipSync(lines(0, 5)));
      writeFileSync(`${path}.1`, lines(5, 7));
      rmSync(path);
      writeFileSync(path, lines(7, 9));
    });
    expect(summaries).toContainEqual(expect.objectContaining({ resumedAt: 3, events: 2, duplicates: 0 }));
    await expectInTheEnd(messages(0, 9));
    const saved = readdirSync(dataDir, { recursive: true }).filter((name) => name.endsWith(".place"));
    expect(saved.map((name) => readFileSync(join(dataDir, name), "utf8")).join()).not.toContain("INFO");
  });

  test("does not store a record twice that was stored unfinished just before a crash", async () => {
    const { path, store, restart, expectInTheEnd } = await following(line(0));
    // The store writes the events, but the process dies before it saves a checkpoint.
    const crashing = {
      ...store,
      append: (batch) => store.append(batch).then(() => Promise.reject(new Error("killed"))),
    };
    await restart(() => appendFileSync(path, line(1)), crashing);
    await restart(() => appendFileSync(path, `late detail\n${line(2)}`));
    await expectInTheEnd([...messages(0, 3), "late detail"]);
  });
});

test.each([
  ["empty", 10],
  ["shorter", 12],
  ["longer", 40],
])(
  "skips nothing of a file that is truncated just as its checkpoint is found, and is then %s",
  async (_, end) => {
    const { path, restart, expectInTheEnd } = await following(lines(0, 10));
    const { resume } = CheckpointFiles.prototype;
    const spy = vi.spyOn(CheckpointFiles.prototype, "resume").mockImplementationOnce(async function (...args) {
      const checkpointer = await resume.apply(this, args);
      copyFileSync(path, `${path}.1`);
      writeFileSync(path, lines(10, end));
      return checkpointer;
    });
    onTestFinished(() => spy.mockRestore());
    await restart(() => undefined);
    appendFileSync(path, line(end));
    await expectInTheEnd(messages(0, end + 1));
  },
  60_000,
);

test.each([
  ["app.log.1", true],
  ["app.log-20260314.gz", true],
  ["app.2026-03-14.0.log", true],
  ["app-2.log", false],
  ["app.log.bak", false],
  ["apple.log.1", false],
])("whether %s is a rotation of app.log", (name, is) => expect(isRotationOf("app.log", name)).toBe(is));
