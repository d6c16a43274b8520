// On a server of its own, with TLS and users.
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runSpoor } from "@/testing/spoor.mjs";
import { startEngine, USERS } from "@/testing/engines.mjs";
import { event } from "../../testing/sample-events";
import { ClusterClient } from "../connection/client";
import { querying } from "../testing/querying";
import { configFor, openStore } from "../testing/cluster";

describe.runIf(process.env.SPOOR_TEST_SLOW)("a cluster with TLS and users", () => {
  let engine;
  const as = ({ username, password }) => ({
    es: engine.url,
    esCa: engine.caFile,
    esUser: username,
    esPassword: password,
    index: undefined,
  });
  const reader = async (settings) => querying(await openStore("logs", { ...as(USERS.reader), ...settings }));

  beforeAll(async () => {
    engine = await startEngine(undefined, { secure: true });
    const admin = new ClusterClient(configFor("logs", as(USERS.admin)));
    const put = (index, body) =>
      admin.index({ index, document: { "@timestamp": "2026-03-04T10:00:00Z", ...body }, refresh: true });
    await admin.indices.putIndexTemplate({
      name: "stream",
      index_patterns: ["logs-pay-*"],
      data_stream: {},
      priority: 900,
    });
    await put("logs-web-2026.03.04", { level: 50, msg: "daily", reqId: "r-1", status: 500, responseTime: 12 });
    await put("logs-pay-default", { message: "[2026-03-04 10:00:00.000][7][r-1][] streamed" });
    await put("payroll", { level: "info", msg: "private" });
    const store = await openStore("logs", { ...as(USERS.admin), writable: true });
    await store.append([event(0, { traceId: "r-1" })]);
    await store.refresh();
  }, 400_000);
  afterAll(() => engine.stop());

  test("a user with only read and view_index_metadata can use every feature on the indices that they may read", async () => {
    const cluster = await reader();
    expect((await cluster.messages("traceId:r-1")).sort()).toEqual(["daily", "line 0", "streamed"]);
    expect(await cluster.counts("", "service")).toEqual({ web: 1, pay: 1, shop: 1 });
    const { health, families } = await cluster.store.describe(cluster.reader);
    expect([health, families.map(({ kind }) => kind), cluster.codes()]).toEqual([
      undefined,
      ["indices", "data stream", "indices"],
      [],
    ]);
  });

  test("a fingerprint takes the place of the CA file, and a wrong one is refused", async () => {
    const { fingerprint256 } = new X509Certificate(readFileSync(engine.caFile));
    expect(
      await (
        await reader({ esCa: undefined, esFingerprint: fingerprint256.replaceAll(":", "").toLowerCase() })
      ).count(),
    ).toBe(3);
    await expect((await reader({ esCa: undefined, esFingerprint: "0".repeat(64) })).count()).rejects.toThrow(
      "does not have the fingerprint",
    );
  });

  test.each([
    [{ esCa: undefined }, /certificate .* is not trusted.*--es-ca/],
    [{ esUser: undefined }, /asks for credentials \(401\).*SPOOR_ES_USER/],
    [{ esPassword: "wrong-password" }, /refused the credentials \(401\)/],
    [{ index: "payroll" }, /\(403\).*read and view_index_metadata/],
  ])("explains %o", async (settings, message) => {
    await expect((await reader(settings)).count()).rejects.toThrow(message);
  });

  test("explains plain HTTP, a pattern that finds nothing allowed, and a reader who tries to write", async () => {
    await expect((await reader({ es: engine.url.replace("https", "http") })).count()).rejects.toThrow(
      "begin the URL with https://",
    );
    const nothing = await reader({ index: "pay*" });
    expect([await nothing.count(), nothing.reader.warnings[0].message]).toEqual([
      0,
      expect.stringContaining("check that this user may read them"),
    ]);
    await expect((await reader({ writable: true })).store.append([event(1)])).rejects.toThrow(
      "needs manage_index_templates",
    );
  });

  test("doctor works for that user, and never prints a password", async () => {
    const { username, password } = USERS.reader;
    const doctor = (secret) =>
      runSpoor(["doctor", "--es", engine.url.replace("//", `//${username}:${secret}@`), "--es-ca", engine.caFile]);
    const [good, bad] = [await doctor(password), await doctor("wrong-password")];
    expect([good.code, bad.code]).toEqual([0, 1]);
    expect(good.stdout).toMatch(/request id +reqId/);
    expect(JSON.stringify([good, bad])).not.toMatch(new RegExp(`${password}|wrong-password`));
  });
});
