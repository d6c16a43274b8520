import { randomBytes } from "node:crypto";
import { startAlerts } from "@/lib/alerts/start";
import { openAccess } from "@/lib/auth/access";
import type { Config } from "@/lib/config/config";
import { messageOf, Problem } from "@/lib/util/problem";
import { serveApp } from "@/lib/server/http/server";
import { openLog } from "@/lib/server/log";
import { createMetrics } from "@/lib/server/metrics";
import { setRuntime, type Runtime } from "@/lib/server/runtime";
import { writeServerFile, refuseSecondServer } from "./server-file";
import { isEmpty, openDemoWorkspace, openWorkspace, type Workspace } from "./workspace";

interface ServeOptions {
  paths: string[];
  /** The command was `spoor demo`, which does not touch the user's data folder. */
  demo: boolean;
  dev: boolean;
}

interface BackgroundWork {
  loaded: Promise<void>;
  stop(): Promise<unknown>;
}

const say = (message: string): void => void process.stderr.write(`${message}\n`);

/** Starts loading the paths or running the demo, and starts checking the alert rules. */
async function startBackgroundWork(runtime: Runtime, paths: string[]): Promise<BackgroundWork> {
  const demo = runtime.demo ? (await import("@/lib/demo/run")).runDemo(runtime) : undefined;
  const { ingest, config, store } = runtime;
  const loading = demo?.loaded ?? (paths.length ? ingest.loadPaths(paths, { follow: config.follow }) : undefined);
  const loaded = Promise.resolve<unknown>(loading).then(() => {
    store.cache.invalidate("growth");
    runtime.loading = false;
  });
  const alerts = startAlerts(runtime);
  return { loaded, stop: () => Promise.all([demo?.stop(), alerts.stop()]) };
}

/**
 * Resolves at the first SIGTERM or Ctrl-C. A second signal exits at once, but only if it comes over a second later,
 * because npm forwards a Ctrl-C that the terminal has already sent.
 */
function stopSignal(): Promise<void> {
  let first: number | undefined;
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT"]) {
      process.on(signal, () => {
        if (Date.now() - (first ??= Date.now()) > 1000) process.exit(1);
        resolve();
      });
    }
  });
}

/** Hides Next's start-up messages, since standard output is reserved for the URL and the JSON log. */
async function withoutConsoleLog<T>(start: () => Promise<T>): Promise<T> {
  const { log } = console;
  console.log = () => undefined;
  return start().finally(() => (console.log = log));
}

const DEMO_ONLY = "This is the demo, whose store is thrown away. Start Spoor without “demo” to load your own logs.";

/** Serves until SIGTERM or Ctrl-C, and returns the exit code. */
export async function runServer(config: Config, { paths, demo, dev }: ServeOptions): Promise<number> {
  const token = randomBytes(32).toString("base64url");
  const shared = { access: await openAccess(config, token), log: openLog(config), metrics: createMetrics() };
  const closers: (() => unknown)[] = [];
  const closeOnExit = (workspace: Workspace): Workspace => (closers.push(workspace.close), workspace);
  const stopped = stopSignal();
  try {
    if (!demo) await refuseSecondServer(config.dataDir);
    const writable = config.writable || paths.length > 0;
    // `own` is the user's workspace. The demo is shown in its place for as long as it is empty.
    const own = demo ? undefined : closeOnExit(await openWorkspace(config, shared.metrics, writable));
    const showsOwn = own && (paths.length > 0 || !config.demo || !(await isEmpty(own)));
    const initial = showsOwn ? own : closeOnExit(await openDemoWorkspace(config, shared.metrics));

    let leaving: Promise<void> | undefined;
    const leaveDemo = async (): Promise<void> => {
      if (!own) throw new Problem("demo", DEMO_ONLY, 409);
      await work.stop();
      Object.assign(runtime, own);
      work = await startBackgroundWork(runtime, []);
      await initial.close();
      say("Your logs are arriving, so the demo has ended.");
    };
    const runtime: Runtime = { ...shared, ...initial, loading: true, leaveDemo: () => (leaving ??= leaveDemo()) };
    setRuntime(runtime);

    let work = await startBackgroundWork(runtime, paths);
    closers.push(() => work.stop());
    // This rejects if loading fails and otherwise stays pending, so that a missing path ends the command before the URL is printed.
    const failed = work.loaded.then(() => new Promise<never>(() => undefined));
    const { url, drain } = await Promise.race([withoutConsoleLog(() => serveApp(runtime, dev)), failed]);
    // Links in notifications need the actual port, which `--port 0` leaves to the system.
    config.port = initial.config.port = Number(new URL(url).port || 80);
    if (own) closers.push(writeServerFile(config.dataDir, { url, token, pid: process.pid, store: own.store.kind }));
    closers.push(drain);

    process.stdout.write(`Spoor is at ${url}\n`);
    if (runtime.demo) say("Showing a simulated shop. For your own logs, give a path or --es URL.");
    else say(`Reading ${runtime.store.label}.`);
    shared.log.info({ url }, "server started");
    await Promise.race([stopped, failed]);
    shared.log.info("server stopping");
    return 0;
  } finally {
    for (const close of closers.reverse())
      await Promise.resolve(close()).catch((error: unknown) => say(`While stopping: ${messageOf(error)}`));
  }
}
