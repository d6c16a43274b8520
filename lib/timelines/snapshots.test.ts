import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { FileState } from "@/lib/state/file-state";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { redactedTrace, Snapshots } from "./snapshots";
import { findTrace } from "./trace";

const DAY = 86_400_000;
const kept = { trace: { id: "r1", spans: [], events: [], corrections: [] }, usual: {}, caveats: [] };

test("a snapshot opens until it expires, and then its copy is deleted", async () => {
  const state = new FileState(tempFolder());
  const { token } = await new Snapshots(state, 0).create(kept, 2, "ann");
  const forever = await new Snapshots(state, 0).create(kept, undefined, "ann");
  expect(token).toMatch(/^[\w-]{32}$/);
  expect(await new Snapshots(state, DAY).open(token)).toEqual({ ...kept, createdAt: 0, expiresAt: 2 * DAY });
  await expect(new Snapshots(state, 2 * DAY).open(token)).rejects.toMatchObject({ status: 404 });
  expect((await state.list("snapshot-trace")).map(({ id }) => id)).toEqual([forever.token]);
});

test("a revoked snapshot neither opens nor is listed", async () => {
  const snapshots = new Snapshots(new FileState(tempFolder()));
  const { token } = await snapshots.create(kept, 1, undefined);
  expect([(await snapshots.list("r1")).length, (await snapshots.list("r2")).length]).toEqual([1, 0]);
  expect(await snapshots.revoke(token)).toBe(true);
  await expect(snapshots.open(token)).rejects.toMatchObject({ code: "snapshot_not_found" });
  expect(await snapshots.list()).toEqual([]);
});

test("a snapshot is redacted even when the store is not", async () => {
  const secrets = ["ann@example.com", "hunter2hunter2", "4111111111111111", "EMP-123456"];
  const line = {
    time: 1.9e12,
    level: "error",
    requestId: "r1",
    method: "GET",
    url: `/pay?to=${secrets[0]}`,
    status: 500,
    durationMs: 5,
    password: secrets[1],
    msg: `card ${secrets[2]} of ${secrets[3]}`,
  };
  const store = await storeWith({ "pay.log": JSON.stringify(line) }, { redact: false });
  const trace = await findTrace(new StoreReader(store), "r1");
  await store.close();
  const found = (value) => secrets.filter((secret) => JSON.stringify(value).includes(secret));
  expect(found(trace)).toEqual(secrets);
  expect(found(redactedTrace(trace, { off: ["email"], rules: [{ name: "staff", pattern: "EMP-\\d+" }] }))).toEqual([]);
});
