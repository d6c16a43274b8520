import { beforeAll, expect, onTestFinished, test } from "vitest";
import { runSpoor } from "@/testing/spoor.mjs";
import { until } from "@/testing/wait.mjs";
import { ALWAYS } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../reader";
import { event } from "../testing/sample-events";
import { querying } from "./testing/querying";
import { openStore, usePrefixes } from "./testing/cluster";
import { ES_URL, load } from "@/testing/cluster.mjs";
import { searchesAmong, startProxy, writesAmong } from "@/testing/proxy.mjs";

const newPrefix = usePrefixes();
const prefix = newPrefix();
const ALL = { range: ALL_TIME, where: ALWAYS };
beforeAll(async () => {
  for (const name of ["-a", "-b", ".outside"])
    await load(prefix + name, [{ time: "2026-03-04T10:00:00Z", level: "info", msg: name }]);
});

async function through(options, settings = () => ({})) {
  const proxy = await startProxy(ES_URL, options);
  const store = await openStore(prefix, { es: proxy.url, ...settings(proxy.url) });
  onTestFinished(() => Promise.all([store.close(), proxy.close()]));
  return { ...querying(store), ...proxy };
}

async function closedPort() {
  const { url, close } = await startProxy(ES_URL);
  await close();
  return url;
}

test("sends plain JSON under the path prefix, with the API key, and never writes", async () => {
  const cluster = await through({ prefix: "/search/es" }, () => ({ esApiKey: "id:key" }));
  expect(await cluster.count()).toBe(2);
  await expect(cluster.store.append([event(1)])).rejects.toThrow("--writable");
  for (const { headers } of cluster.requests) {
    expect(headers.authorization).toBe(`ApiKey ${btoa("id:key")}`);
    expect(`${headers.accept} ${headers["content-type"]}`).not.toContain("vnd.elasticsearch");
  }
  expect(writesAmong(cluster.requests)).toEqual([]);
});

test("takes credentials from the URL, and keeps them out of its label", async () => {
  const cluster = await through({}, (url) => ({ es: url.replace("//", "//ann:p%40ss@") }));
  await cluster.store.ping();
  expect([cluster.requests[0].headers.authorization, cluster.store.label]).toEqual([
    `Basic ${btoa("ann:p@ss")}`,
    cluster.url,
  ]);
});

test("no request reaches an index outside the pattern, even for an id that names one", async () => {
  const cluster = await through();
  expect(await cluster.find(`id:"${prefix}.outside~1" or _index:"${prefix}.outside"`)).toEqual([]);
  await cluster.store.describe(cluster.reader);
  expect(new Set(searchesAmong(cluster.requests).flatMap(({ header }) => header.index))).toEqual(
    new Set([`${prefix}-a`, `${prefix}-b`]),
  );
  expect(cluster.requests.filter(({ url }) => url.includes("outside"))).toEqual([]);
});

test("reads the indices of a list though one of its names is missing", async () => {
  const cluster = await through({}, () => ({ index: `${prefix}-a,${prefix}-gone` }));
  expect(await cluster.messages("")).toEqual(["-a"]);
});

test("reads that start together go in one round trip", async () => {
  const { reader, requests, count } = await through();
  await count();
  requests.length = 0;
  await Promise.all([
    reader.page({ ...ALL, limit: 5, count: true }),
    reader.aggregate({ ...ALL, by: [{ terms: "level", size: 3 }] }),
  ]);
  expect(
    requests.filter(({ body }) => body.includes('_seq_no":{') || body.includes('"track_total_hits":true')),
  ).toHaveLength(1);
});

test("goes on to the next node when one is down", async () => {
  const dead = await closedPort();
  const cluster = await through({}, (url) => ({ es: [dead, url] }));
  expect([await cluster.count(), await cluster.count()]).toEqual([2, 2]);
});

test("closes the connection of a search whose caller has aborted, which cancels it", async () => {
  let holding = false;
  const { store, requests, count } = await through({ intercept: () => holding });
  await count();
  [holding, requests.length] = [true, 0];
  const caller = new AbortController();
  const page = new StoreReader(store, caller.signal).page({ ...ALL, limit: 1 });
  const search = await until(() => requests.find(({ url }) => url === "/_msearch"));
  caller.abort();
  await expect(page).rejects.toMatchObject({ name: "AbortError" });
  expect(await until(() => search.abandoned)).toBe(true);
});

test.each([
  [302, { "kbn-name": "kibana", location: "/login" }, "not_a_cluster", "is Kibana"],
  [404, { "kbn-name": "kibana" }, "not_a_cluster", "is Kibana"],
  [200, { "content-type": "text/html" }, "not_a_cluster", "not as Elasticsearch"],
  [404, {}, "not_a_cluster", "path prefix"],
  [429, {}, "store_unavailable", "overloaded"],
  [502, {}, "store_unavailable", "cannot answer"],
])("explains a response of %i with %o", async (status, headers, code, words) => {
  const { store } = await through({ intercept: (_, response) => response.writeHead(status, headers).end("<html>") });
  await expect(store.ping()).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
});

test("opens while the cluster is down, and then names the cause without the password", async () => {
  const url = await closedPort();
  const store = await openStore(prefix, { es: url.replace("//", "//ann:secret@") });
  const message = `${url} refused the connection. Check that the cluster is running, and the port in --es.`;
  await expect(querying(store).count()).rejects.toMatchObject({ code: "store_unavailable", message });
});

test("doctor shows each choice, and fails when nothing matches", async () => {
  const doctor = (index) => runSpoor(["doctor", "--es", ES_URL, "--index", index]);
  const [found, nothing] = await Promise.all([doctor(`${prefix}-a`), doctor(`${prefix}-gone*`)]);
  expect(found).toMatchObject({ code: 0, stdout: expect.stringMatching(/level +level +1\/1 +cluster +info/) });
  expect(found.stdout).toMatch(/No request ids\..*name that field as requestId/);
  expect(nothing).toMatchObject({ code: 1, stdout: expect.stringContaining("No index of logs") });
});

test("explains an https URL that leads to a plain HTTP port", async () => {
  const { store } = await through({}, (url) => ({ es: url.replace("http:", "https:") }));
  await expect(store.ping()).rejects.toThrow("Begin the URL with http://");
});
