import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { TimeRange } from "@/lib/time/range";
import { TOPOLOGY_PERIOD_MS } from "@/lib/requests/topology/of-period";
import type { SpoorServer } from "@/testing/spoor.mjs";
import { shopLogs, type ShopLogs } from "./logs";
import { firstAndLaterMs, mb, measurePeer, memoryMb, ms, p50, p99, timed, whole, type Report } from "./measure";
import { emptyFolder, serve } from "./spoor";

const RUNS = 7;

async function benchLoadWhileServing(report: Report, name: string, logs: ShopLogs, dataDir: string): Promise<void> {
  const began = performance.now();
  const spoor = await serve([logs.folder], dataDir);
  const latencies: number[] = [];
  for (; (await spoor.health()) !== "ok"; await sleep(250)) latencies.push(await timed(() => spoor.getOk("/api/live")));
  const microseconds = ((performance.now() - began) * 1000) / logs.truth.events;
  const peak = memoryMb(spoor.child, "VmHWM");
  const { total } = await spoor.getOk<{ total: number }>("/api/search", { limit: 1 });
  if (total !== logs.truth.events) throw new Error(`${total} of ${logs.truth.events} events were stored.`);
  await spoor.stop();
  const bytes = statSync(join(dataDir, "events.duckdb")).size / total;
  report(
    `Loading ${name} while serving`,
    `${whole(microseconds)} µs and ${whole(bytes)} bytes an event, ${mb(peak)} at most`,
  );
  report("… 99th percentile of a request meanwhile", ms(p99(latencies)));
}

/** Request ids spread evenly over a range, so that no run finds its trace in a cache. */
export async function sampleIds(spoor: SpoorServer, { from, to }: TimeRange, count: number): Promise<string[]> {
  const ids: string[] = [];
  for (let i = 0; i < count; i++) {
    const at = Math.floor(from + ((to - from) * (i + 0.5)) / count);
    const params = { q: "service:orders and kind:request", from: at, to: at + 5000, limit: 1 };
    ids.push((await spoor.getOk<{ events: { traceId: string }[] }>("/api/search", params)).events[0]!.traceId);
  }
  return ids;
}

/** Times the first trace of each ten minutes apart from later ones, because it also learns that period's topology. */
async function timeTraces(spoor: SpoorServer, { from, to }: TimeRange): Promise<{ first: number; later: number }> {
  const periods = Math.min(RUNS, Math.floor((to - from) / TOPOLOGY_PERIOD_MS));
  const times: number[][] = [];
  for (let i = 0; i < periods; i++) {
    const start = from + Math.floor((i * (to - from)) / periods / TOPOLOGY_PERIOD_MS) * TOPOLOGY_PERIOD_MS;
    const ofPeriod: number[] = [];
    for (const id of await sampleIds(spoor, { from: start, to: start + TOPOLOGY_PERIOD_MS }, 4))
      ofPeriod.push(await timed(() => spoor.getOk(`/api/traces/${id}`)));
    times.push(ofPeriod);
  }
  return { first: p50(times.map(([first]) => first!)), later: p50(times.flatMap((ofPeriod) => ofPeriod.slice(1))) };
}

export async function benchEmbedded(report: Report, millions: number): Promise<void> {
  const logs = shopLogs(millions);
  const name = `${millions} M events`;
  const dataDir = emptyFolder(`store-${millions}m`);
  await benchLoadWhileServing(report, name, logs, dataDir);

  const began = performance.now();
  const spoor = await serve([], dataDir);
  await spoor.getOk("/api/search", { limit: 100 });
  report(`Start to first answer, ${name}`, ms(performance.now() - began));

  const ids = await sampleIds(spoor, logs, 4);
  const { later: rg } = await firstAndLaterMs(3, (run) =>
    measurePeer("rg", ["--fixed-strings", ids[run]!, logs.folder]),
  );
  const comparedWithRg = (time: number): string => `one \`rg\` pass ${ms(rg)} (${(rg / time).toFixed(1)}x)`;
  const { first, later } = await timeTraces(spoor, logs);
  report(`Trace by id, the first of its ten minutes, ${name}`, ms(first), comparedWithRg(first));
  report(`… later ones, ${name}`, ms(later), comparedWithRg(later));
  // Every run covers all the logs, but ends a millisecond later, so that its response is not a cached one.
  const range = (run: number) => ({ from: logs.from, to: logs.to + 60_000 + run });
  const firstPage = (q: string) => (run: number) =>
    Promise.all(["/api/search", "/api/search/histogram"].map((path) => spoor.getOk(path, { ...range(run), q })));
  const requests: Record<string, (run: number) => Promise<unknown>> = {
    "First page with histogram": firstPage(""),
    "… for `service:orders and status>=500`": firstPage("service:orders and status>=500"),
    // The store caches the matches of a word search, so each run's query differs.
    "… for a word in any field": (run) => firstPage(`declined and not status:${run}`)(run),
    RED: (run) => spoor.getOk("/api/red", range(run)),
    "Error groups": (run) => spoor.getOk("/api/errors", range(run)),
    Sources: (run) => spoor.getOk("/api/sources", range(run)),
  };
  for (const [what, request] of Object.entries(requests)) {
    const times = await firstAndLaterMs(RUNS, request);
    report(`${what}, ${name}`, `${ms(times.later)}, the first ${ms(times.first)}`, comparedWithRg(times.later));
  }
  await spoor.stop();
}
