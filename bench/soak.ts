// Simulated users browse for ten minutes while logs arrive. It fails on a failed request, a lost event or growing memory.
import { setTimeout as sleep } from "node:timers/promises";
import { Shop } from "@/lib/demo/shop";
import { MINUTE_MS } from "@/lib/time/units";
import { messageOf } from "@/lib/util/problem";
import type { SpoorServer } from "@/testing/spoor.mjs";
import { mb, memoryMb, ms, p50, p99, timed, whole, type Report } from "./measure";
import { emptyFolder, serve } from "./spoor";

const DURATION_MS = 10 * MINUTE_MS;
const USERS = 20;
const THINK_TIME_MS = 4000;
const REQUESTS_PER_SECOND = 25;
/** The last quarter's median memory may be this many times the third's, because DuckDB's cache grows with the data. */
const MAX_MEMORY_GROWTH = 1.1;

interface Results {
  times: number[];
  failures: string[];
}

async function record({ times, failures }: Results, request: () => Promise<unknown>): Promise<void> {
  times.push(await timed(() => request().catch((error: unknown) => failures.push(messageOf(error)))));
}

/** Sends the shop's lines every second, and returns how many events they held. */
async function ship(spoor: SpoorServer, results: Results, end: number): Promise<number> {
  const shop = new Shop({ from: Date.now() - 5 * MINUTE_MS, to: end, seed: 1, requestsPerSecond: REQUESTS_PER_SECOND });
  for (let last = false; !last; await sleep(1000)) {
    last = Date.now() >= end;
    for (const { file, text } of shop.advance(last ? end : Date.now())) {
      await record(results, async () => {
        const response = await fetch(`${spoor.url}/api/ingest?source=${file}`, { method: "POST", body: text });
        const body = await response.text();
        if (!response.ok) throw new Error(`/api/ingest: ${body}`);
      });
    }
  }
  return shop.truth.events;
}

/** The pages' requests, in the order in which a user who follows up an alert makes them. */
function userStepsOf(spoor: SpoorServer): (() => Promise<unknown>)[] {
  const range = { from: "now-5m", to: "now" };
  const baseline = { baselineFrom: "now-5m", baselineTo: "now-2m" };
  let cursor = "";
  return [
    () =>
      fetch(`${spoor.url}/errors`).then((page) =>
        page.ok ? page.text() : Promise.reject(new Error(`/errors: ${page.status}`)),
      ),
    () => spoor.getOk("/api/red", range),
    () => spoor.getOk("/api/explain", { from: "now-2m", to: "now", ...baseline }),
    async () => {
      const [group] = (await spoor.getOk<{ groups: { hash: string }[] }>("/api/errors", range)).groups;
      if (group) await spoor.getOk(`/api/errors/${group.hash}`);
    },
    () => spoor.getOk("/api/search/histogram", { ...range, q: "level:error" }),
    async () => {
      const { events } = await spoor.getOk<{ events: { traceId: string }[] }>("/api/search", {
        ...range,
        q: "traceId:*",
      });
      if (events[0]) await spoor.getOk(`/api/traces/${events[0].traceId}`);
    },
    async () =>
      ({ nextCursor: cursor } = await spoor.getOk<{ nextCursor: string }>("/api/tail", { q: "level:error", cursor })),
  ];
}

async function browse(spoor: SpoorServer, results: Results, end: number, user: number): Promise<void> {
  const steps = userStepsOf(spoor);
  await sleep((user / USERS) * THINK_TIME_MS);
  for (let step = user; Date.now() < end; step++) {
    await record(results, steps[step % steps.length]!);
    await sleep(THINK_TIME_MS);
  }
}

export async function benchSoak(report: Report): Promise<void> {
  const spoor = await serve([], emptyFolder("soak"));
  const end = Date.now() + DURATION_MS;
  const reads: Results = { times: [], failures: [] };
  const writes: Results = { times: [], failures: [] };
  const memory: number[] = [];
  const sampler = setInterval(() => memory.push(memoryMb(spoor.child, "VmRSS")), 1000);
  const users = Array.from({ length: USERS }, (_, user) => browse(spoor, reads, end, user));
  const [sent] = await Promise.all([ship(spoor, writes, end), ...users]);
  clearInterval(sampler);
  const { total } = await spoor.getOk<{ total: number }>("/api/search", { limit: 1 });
  await spoor.stop();

  const failures = [...reads.failures, ...writes.failures];
  const quarters = [0, 1, 2, 3].map((i) => p50(memory.slice((i * memory.length) / 4, ((i + 1) * memory.length) / 4)));
  report(
    `Soak: ${USERS} users for ${DURATION_MS / MINUTE_MS} min while logs arrive`,
    `${whole(failures.length)} of ${whole(reads.times.length + writes.times.length)} requests failed`,
  );
  report("… events stored", `${whole(total)} of ${whole(sent)}`);
  report("… median and 99th percentile of a read", `${ms(p50(reads.times))}, ${ms(p99(reads.times))}`);
  report("… memory in each quarter", quarters.map(mb).join(", "));
  if (failures.length) throw new Error(`Requests failed:\n${[...new Set(failures)].slice(0, 5).join("\n")}`);
  if (total !== sent) throw new Error("Not every event was stored once.");
  if (quarters[3]! > MAX_MEMORY_GROWTH * quarters[2]!) throw new Error("Memory was still growing at the end.");
}
