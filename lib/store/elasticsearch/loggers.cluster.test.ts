// Indices written by the loggers' own transports. Their official client talks only to Elasticsearch 8.
import pino from "pino";
import pinoElasticsearch from "pino-elasticsearch";
import { expect, onTestFinished, test } from "vitest";
import winston from "winston";
import { ElasticsearchTransport } from "winston-elasticsearch";
import { until } from "@/testing/wait.mjs";
import { querying } from "./testing/querying";
import { openStore, usePrefixes } from "./testing/cluster";
import { ES_URL, send } from "@/testing/cluster.mjs";

const newPrefix = usePrefixes();
const { nodes } = await send("GET", "/_nodes?filter_path=nodes.*.version");
const isElasticsearch8 = Object.values(nodes)[0].version.startsWith("8.");

async function checkRequest(prefix, service) {
  const stored = () => send("POST", `/${prefix}-*/_refresh`).then(() => send("GET", `/${prefix}-*/_count`));
  // Both fail while the new index is starting.
  await until(async () => (await stored().catch(() => ({}))).count === 3);
  const store = await openStore(prefix);
  onTestFinished(() => store.close());
  const { find, counts } = querying(store);
  expect(await find("traceId:r-1 and level:error")).toMatchObject([
    { service, error: { type: "RangeError", basis: "stack" } },
  ]);
  expect(await find("traceId:r-1 and durationMs>1000")).toMatchObject([
    { kind: "request", http: { route: "/orders/:id", status: 500 } },
  ]);
  expect(await counts("kind:request", "service", "status")).toEqual({ [`${service},200`]: 1, [`${service},500`]: 1 });
}

test.runIf(isElasticsearch8)("reads what pino-elasticsearch writes", async () => {
  const prefix = newPrefix();
  const stream = pinoElasticsearch({ index: `${prefix}-pino`, node: ES_URL, flushBytes: 1, flushInterval: 50 });
  onTestFinished(() => void stream.end());
  const log = pino({ name: "cart" }, stream);
  log.error({ reqId: "r-1", err: new RangeError("no stock") }, "failed");
  for (const [reqId, statusCode, responseTime] of [
    ["r-1", 500, 1500],
    ["r-2", 200, 3],
  ]) {
    log.info(
      { reqId, req: { method: "GET", url: "/orders/7" }, res: { statusCode }, responseTime },
      "request completed",
    );
  }
  await checkRequest(prefix, "cart");
});

test.runIf(isElasticsearch8)("reads what winston-elasticsearch writes", async () => {
  const prefix = newPrefix();
  const transport = new ElasticsearchTransport({
    indexPrefix: `${prefix}-winston`,
    clientOpts: { node: ES_URL },
    buffering: false,
    flushInterval: 30_000,
    ensureIndexTemplate: false,
  });
  const log = winston.createLogger({ defaultMeta: { service: "billing" }, transports: [transport] });
  onTestFinished(() => transport.bulkWriter.stop());
  log.error("failed", { requestId: "r-1", stack: new RangeError("no stock").stack });
  for (const [requestId, status, durationMs] of [
    ["r-1", 500, 1500],
    ["r-2", 200, 3],
  ]) {
    log.info("request", { requestId, method: "GET", url: "/orders/7", status, durationMs });
  }
  await checkRequest(prefix, "billing");
});
