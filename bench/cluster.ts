import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { packageRoot } from "@/lib/config/package-root";
import { startEngine } from "@/testing/engines.mjs";
import { sampleIds } from "./embedded";
import { pinoLog, shopLogs } from "./logs";
import { mb, memoryMb, middleOf, ms, runProgram, timed, whole, type Report } from "./measure";
import { emptyFolder, runSpoor, serve, type Server } from "./spoor";

const RUNS = 15;

interface Sent {
  path: string;
  init: RequestInit;
}

const send = async (url: string, { path, init }: Sent) => {
  const response = await fetch(url + path, init);
  return { status: response.status, body: await response.text() };
};

/** Passes requests on to the cluster, and keeps the searches among them. */
async function startRecorder(target: string) {
  const searches: Sent[] = [];
  const server = createServer(async (request, response) => {
    const headers = { "content-type": request.headers["content-type"] ?? "application/json" };
    const sent = {
      path: request.url!,
      init: { method: request.method, headers, body: (await text(request)) || undefined },
    };
    if (sent.path.includes("search")) searches.push(sent);
    const { status, body } = await send(target, sent);
    response.writeHead(status, { "content-type": "application/json" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, searches, server };
}

async function benchShipping(report: Report, url: string): Promise<void> {
  const { path, lines } = pinoLog();
  const peer = join(packageRoot(), "node_modules", ".bin", "pino-elasticsearch");
  const shippers = {
    spoor: (name: string) =>
      runSpoor(["ingest", path, "--es", url, "--index-prefix", name, "--data-dir", emptyFolder("scratch")]),
    // Its default of 1,000 bytes a request would be no contest.
    tuned: (name: string) =>
      runProgram(peer, ["--node", url, "--index", name, "--flush-bytes", "2000000"], { input: path }),
  };
  const rates = { spoor: 0, tuned: 0 };
  // The first round warms the server's compiler.
  for (const round of [1, 2]) {
    for (const who of ["spoor", "tuned"] as const) {
      const name = `${who}${round}`;
      const { elapsedMs } = await shippers[who](name);
      await fetch(`${url}/${name}*/_refresh`, { method: "POST" });
      const { count } = (await (await fetch(`${url}/${name}*/_count`)).json()) as { count: number };
      if (count !== lines) throw new Error(`${who} stored ${count} of ${lines} lines.`);
      rates[who] = (lines / elapsedMs) * 1000;
    }
  }
  report(
    "pino lines into a cluster",
    `${whole(rates.spoor)} lines/s`,
    `\`pino-elasticsearch\` with 2 MB batches ${whole(rates.tuned)} lines/s`,
  );
}

async function benchQueries(report: Report, url: string): Promise<void> {
  const logs = shopLogs(1);
  const own = ["--index-prefix", "shop", "--index", "shop-*"];
  await runSpoor(["ingest", logs.folder, "--es", url, ...own, "--data-dir", emptyFolder("scratch")]);
  await fetch(`${url}/shop-*/_forcemerge?max_num_segments=4`, { method: "POST" });

  const began = performance.now();
  const spoor = await serve(["--es", url, ...own, "--data-dir", emptyFolder("direct")]);
  await spoor.get("/api/search", { limit: 100 });
  report("Start to first answer, over a cluster", ms(performance.now() - began), "");
  await fetch(spoor.url);
  await sleep(30_000);
  report("Memory over a cluster, idle after a page and a search", mb(memoryMb(spoor.child, "VmRSS")));

  const recorder = await startRecorder(url);
  const recorded = await serve(["--es", recorder.url, ...own, "--data-dir", emptyFolder("recorded")]);
  const ids = await sampleIds(spoor, logs, RUNS + 2);
  const range = (run: number) => ({ from: logs.from, to: logs.to + 60_000 + run });
  const panels: Record<string, (server: Server, run: number) => Promise<unknown>> = {
    Search: (server, run) => server.get("/api/search", { ...range(run), q: "status>=500" }),
    RED: (server, run) => server.get("/api/red", range(run)),
    "Error groups": (server, run) => server.get("/api/errors", range(run)),
    Trace: (server, run) => server.get(`/api/traces/${ids[run]}`),
  };
  const uncached = async (work: () => Promise<unknown>): Promise<number> => {
    await fetch(`${url}/shop-*/_cache/clear?request=true`, { method: "POST" });
    return timed(work);
  };
  for (const [what, ask] of Object.entries(panels)) {
    const runs: { api: number; bare: number; trips: number }[] = [];
    for (let run = 0; run < RUNS + 2; run++) {
      recorder.searches.length = 0;
      await ask(recorded, run);
      const searches = [...recorder.searches];
      const api = await uncached(() => ask(spoor, run));
      const bare = await uncached(async () => {
        for (const sent of searches) await send(url, sent);
      });
      runs.push({ api, bare, trips: searches.length });
    }
    const [api, bare, trips] = (["api", "bare", "trips"] as const).map((figure) =>
      middleOf(runs.slice(2).map((run) => run[figure])),
    );
    report(
      `${what} through the API, 1 M events on a cluster`,
      `${ms(api!)}, ${trips} round trip${trips === 1 ? "" : "s"}; the first ${ms(runs[0]!.api)}`,
      `the same queries sent straight ${ms(bare!)}`,
    );
  }
  await Promise.all([spoor.stop(), recorded.stop()]);
  recorder.server.close();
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
