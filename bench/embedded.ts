import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { TimeRange } from "@/lib/time/range";
import { TOPOLOGY_PERIOD_MS } from "@/lib/requests/topology/of-period";
import { shopLogs, type ShopLogs } from "./logs";
import { firstAndLaterMs, mb, memoryMb, middleOf, ms, runProgram, timed, whole, type Report } from "./measure";
import { emptyFolder, serve, type Server } from "./spoor";

const RUNS = 7;

async function load(report: Report, name: string, logs: ShopLogs, dataDir: string): Promise<void> {
  const began = performance.now();
  const spoor = await serve([logs.folder, "--data-dir", dataDir]);
  const waits: number[] = [];
  for (; !(await spoor.isLoaded()); await sleep(250)) waits.push(await timed(() => spoor.get("/api/live")));
  const microseconds = ((performance.now() - began) * 1000) / logs.truth.events;
  const peak = memoryMb(spoor.child, "VmHWM");
  const { total } = await spoor.get<{ total: number }>("/api/search", { limit: 1 });
  if (total !== logs.truth.events) throw new Error(`${total} of ${logs.truth.events} events were stored.`);
  await spoor.stop();
  const bytes = statSync(join(dataDir, "events.duckdb")).size / total;
  report(
    `Loading ${name} while serving`,
    `${whole(microseconds)} µs and ${whole(bytes)} bytes an event, ${mb(peak)} at most`,
  );
  report("… 99th percentile of a request meanwhile", ms(waits.sort((a, b) => a - b)[Math.floor(waits.length * 0.99)]!));
}

/** Ids from all over a range, so that no run finds its answer cached. */
export async function sampleIds(spoor: Server, { from, to }: TimeRange, count: number): Promise<string[]> {
  const ids: string[] = [];
  for (let i = 0; i < count; i++) {
    const at = Math.floor(from + ((to - from) * (i + 0.5)) / count);
    const question = { q: "service:orders and kind:request", from: at, to: at + 5000, limit: 1 };
    ids.push((await spoor.get<{ events: { traceId: string }[] }>("/api/search", question)).events[0]!.traceId);
  }
  return ids;
}

/** The first timeline of each ten minutes also learns from the requests around it. */
async function timeTraces(spoor: Server, { from, to }: TimeRange): Promise<{ first: number; later: number }> {
  const periods = Math.min(RUNS, Math.floor((to - from) / TOPOLOGY_PERIOD_MS));
  const times: number[][] = [];
  for (let i = 0; i < periods; i++) {
    const start = from + Math.floor((i * (to - from)) / periods / TOPOLOGY_PERIOD_MS) * TOPOLOGY_PERIOD_MS;
    const own: number[] = [];
    for (const id of await sampleIds(spoor, { from: start, to: start + TOPOLOGY_PERIOD_MS }, 4))
      own.push(await timed(() => spoor.get(`/api/traces/${id}`)));
    times.push(own);
  }
  return { first: middleOf(times.map(([first]) => first!)), later: middleOf(times.flatMap((own) => own.slice(1))) };
}

export async function benchEmbedded(report: Report, millions: number): Promise<void> {
  const logs = shopLogs(millions);
  const name = `${millions} M events`;
  const dataDir = emptyFolder(`store-${millions}m`);
  await load(report, name, logs, dataDir);

  const began = performance.now();
  const spoor = await serve(["--data-dir", dataDir]);
  await spoor.get("/api/search", { limit: 100 });
  report(`Start to first answer, ${name}`, ms(performance.now() - began));

  const ids = await sampleIds(spoor, logs, 4);
  const { later: rg } = await firstAndLaterMs(3, (run) =>
    runProgram("rg", ["--fixed-strings", ids[run]!, logs.folder]),
  );
  const beside = (time: number): string => `one \`rg\` pass ${ms(rg)} (${(rg / time).toFixed(1)}x)`;
  const { first, later } = await timeTraces(spoor, logs);
  report(`Trace by id, the first of its ten minutes, ${name}`, ms(first), beside(first));
  report(`… later ones, ${name}`, ms(later), beside(later));
  // All the logs each time, with another end so that the answer is worked out anew.
  const range = (run: number) => ({ from: logs.from, to: logs.to + 60_000 + run });
  const firstPage = (q: string) => (run: number) =>
    Promise.all(["/api/search", "/api/search/histogram"].map((path) => spoor.get(path, { ...range(run), q })));
  const questions: Record<string, (run: number) => Promise<unknown>> = {
    "First page with histogram": firstPage(""),
    "… for `service:orders and status>=500`": firstPage("service:orders and status>=500"),
    // The store remembers a search's matches, so each run's is another.
    "… for a word in any field": (run) => firstPage(`declined and not status:${run}`)(run),
    RED: (run) => spoor.get("/api/red", range(run)),
    "Error groups": (run) => spoor.get("/api/errors", range(run)),
    Sources: (run) => spoor.get("/api/sources", range(run)),
  };
  for (const [what, ask] of Object.entries(questions)) {
    const times = await firstAndLaterMs(RUNS, ask);
    report(`${what}, ${name}`, `${ms(times.later)}, the first ${ms(times.first)}`, beside(times.later));
  }
  await spoor.stop();
}
