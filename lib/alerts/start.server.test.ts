import { expect, onTestFinished, test } from "vitest";
import { startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";
import { startReceiver } from "./testing/receiver";

const send = (spoor, method, path, body) =>
  spoor.get(path, {}, { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

test("a firing that a killed server could not deliver arrives after its restart, and then the recovery", async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  receiver.answer.status = 503;
  const config = `alertInterval: 1s\nwebhooks: [{ name: pager, url: "${receiver.url}", headers: { x-key: k } }]`;
  const logs = tempFolder({ "web.app.log": `${JSON.stringify({ time: Date.now(), msg: "hello" })}\n` });
  const first = await startSpoor([logs], { config });
  await send(first, "POST", "/api/alerts", {
    name: "Quiet",
    kind: "silence",
    query: "service:cron",
    webhooks: ["pager"],
  });
  await until(() => receiver.tries.length);
  await first.stop("SIGKILL");

  receiver.answer.status = 200;
  const second = await startSpoor([logs], { config, dataDir: first.dataDir });
  onTestFinished(() => second.stop());
  await until(() => receiver.taken.length);
  const line = JSON.stringify({ time: Date.now() - 5000, msg: "tick" });
  await second.get("/api/ingest", { service: "cron" }, { method: "POST", body: line });
  await until(() => receiver.taken.length > 1);

  expect(receiver.taken).toMatchObject([{ status: "firing", id: receiver.tries[0].body.id }, { status: "recovered" }]);
  expect(receiver.tries[0].headers["x-key"]).toBe("k");
  expect(receiver.taken[1].url).toContain(`${second.url}/incident?`);
  expect(JSON.stringify(await second.get("/api/alerts"))).not.toContain("s3cr3t");
}, 180_000);
