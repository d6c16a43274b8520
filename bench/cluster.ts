import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "@/scripts/shell.mjs";
import { send } from "@/testing/cluster.mjs";
import { startEngine } from "@/testing/engines.mjs";
import { startProxy, type RecordedRequest } from "@/testing/proxy.mjs";
import type { SpoorServer } from "@/testing/spoor.mjs";
import { sampleIds } from "./embedded";
import { pinoLog, shopLogs } from "./logs";
import { mb, measurePeer, memoryMb, ms, p50, timed, whole, type Report } from "./measure";
import { emptyFolder, measureIngest, serve } from "./spoor";

const RUNS = 15;
const WARM_UP_RUNS = 2;

/** Sends a recorded request straight to the cluster. The response is read but not parsed, since parsing is Spoor's cost. */
async function replay(clusterUrl: string, { method, url, headers, body }: RecordedRequest): Promise<void> {
  const response = await fetch(clusterUrl + url, {
    method,
    headers: { "content-type": headers["content-type"] ?? "application/json", accept: headers.accept ?? "*/*" },
    body: body || undefined,
  });
  await response.text();
}

async function benchShipping(report: Report, url: string): Promise<void> {
  const { path, lines } = pinoLog();
  const peerCommand = join(ROOT, "node_modules", ".bin", "pino-elasticsearch");
  const shippers = {
    spoor: (name: string) => measureIngest([path, "--es", url, "--index-prefix", name]),
    // The peer's default batch of 1,000 bytes would make the comparison unfair to it.
    peer: (name: string) =>
      measurePeer(peerCommand, ["--node", url, "--index", name, "--flush-bytes", "2000000"], { inputFile: path }),
  };
  const rates = { spoor: 0, peer: 0 };
  // The first round warms up the cluster's JIT compiler, and only the second is reported.
  for (const round of [1, 2]) {
    for (const shipper of ["spoor", "peer"] as const) {
      const name = `${shipper}${round}`;
      const { elapsedMs } = await shippers[shipper](name);
      await send("POST", `/${name}*/_refresh`, undefined, url);
      const { count } = await send("GET", `/${name}*/_count`, undefined, url);
      if (count !== lines) throw new Error(`${shipper} stored ${count} of ${lines} lines.`);
      rates[shipper] = (lines / elapsedMs) * 1000;
    }
  }
  report(
    "pino lines into a cluster",
    `${whole(rates.spoor)} lines/s`,
    `\`pino-elasticsearch\` with 2 MB batches ${whole(rates.peer)} lines/s`,
  );
}

async function benchQueries(report: Report, url: string): Promise<void> {
  const logs = shopLogs(1);
  const indexFlags = ["--index-prefix", "shop", "--index", "shop-*"];
  await measureIngest([logs.folder, "--es", url, ...indexFlags]);
  await send("POST", "/shop-*/_forcemerge?max_num_segments=4", undefined, url);

  const began = performance.now();
  const spoor = await serve(["--es", url, ...indexFlags], emptyFolder("direct"));
  await spoor.getOk("/api/search", { limit: 100 });
  report("Start to first answer, over a cluster", ms(performance.now() - began), "");
  await fetch(spoor.url);
  await sleep(30_000);
  report("Memory over a cluster, idle after a page and a search", mb(memoryMb(spoor.child, "VmRSS")));

  // A second server runs behind a proxy, to learn which searches each API request makes without slowing the timed one.
  const proxy = await startProxy(url);
  const recorded = await serve(["--es", proxy.url, ...indexFlags], emptyFolder("recorded"));
  const ids = await sampleIds(spoor, logs, WARM_UP_RUNS + RUNS);
  const range = (run: number) => ({ from: logs.from, to: logs.to + 60_000 + run });
  const panels: Record<string, (server: SpoorServer, run: number) => Promise<unknown>> = {
    Search: (server, run) => server.getOk("/api/search", { ...range(run), q: "status>=500" }),
    RED: (server, run) => server.getOk("/api/red", range(run)),
    "Error groups": (server, run) => server.getOk("/api/errors", range(run)),
    Trace: (server, run) => server.getOk(`/api/traces/${ids[run]}`),
  };
  const timeUncached = async (work: () => Promise<unknown>): Promise<number> => {
    await send("POST", "/shop-*/_cache/clear?request=true", undefined, url);
    return timed(work);
  };
  for (const [what, request] of Object.entries(panels)) {
    const runs: { api: number; direct: number; trips: number }[] = [];
    for (let run = 0; run < WARM_UP_RUNS + RUNS; run++) {
      proxy.requests.length = 0;
      await request(recorded, run);
      const searches = proxy.requests.filter((sent) => sent.url.includes("search"));
      const api = await timeUncached(() => request(spoor, run));
      const direct = await timeUncached(async () => {
        for (const search of searches) await replay(url, search);
      });
      runs.push({ api, direct, trips: searches.length });
    }
    const [api, direct, trips] = (["api", "direct", "trips"] as const).map((figure) =>
      p50(runs.slice(WARM_UP_RUNS).map((run) => run[figure])),
    );
    report(
      `${what} through the API, 1 M events on a cluster`,
      `${ms(api!)}, ${trips} round trip${trips === 1 ? "" : "s"}; the first ${ms(runs[0]!.api)}`,
      `the same queries sent straight ${ms(direct!)}`,
    );
  }
  await Promise.all([spoor.stop(), recorded.stop()]);
  await proxy.close();
}

export async function benchCluster(report: Report): Promise<void> {
  const engine = await startEngine(undefined, { heap: "2g", fullSpeed: true });
  try {
    await benchShipping(report, engine.url);
    await benchQueries(report, engine.url);
  } finally {
    await engine.stop();
  }
}
