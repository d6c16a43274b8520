import { usesCluster } from "@/lib/config/cluster";
import type { Config } from "@/lib/config/config";
import type { Ingest } from "@/lib/ingest/ingest";
import { Loader } from "@/lib/ingest/loader";
import { openIngest } from "@/lib/ingest/open";
import type { Chunk } from "@/lib/ingest/schemas";
import { checkRemote, remoteDestination, type Remote } from "@/lib/ingest/http/remote";
import { fileRuleOf } from "@/lib/ingest/workers/source-rules";
import { terminalReport } from "@/lib/ingest/terminal-report";
import { openStore } from "./open-store";
import { findServer } from "./server-file";

type Target = Pick<Ingest, "loadPaths" | "close">;

function toRemote(config: Config, label: string, locate: () => Promise<Remote>): Target {
  // A server on this machine uses its own time zone, unless this command was given one.
  const zoneGiven =
    config.tz !== Intl.DateTimeFormat().resolvedOptions().timeZone ||
    process.argv.some((arg) => arg.startsWith("--tz"));
  const given = (source: string): Pick<Chunk, "service" | "zone"> => {
    const rule = fileRuleOf(config.files, source);
    return {
      service: rule.service ?? config.service,
      zone: rule.tz ?? (config.to || zoneGiven ? config.tz : undefined),
    };
  };
  const destination = (retry: Parameters<typeof remoteDestination>[2]) => remoteDestination(locate, given, retry);
  return new Loader({ config, report: terminalReport(), label, destination, filesAtOnce: 2 });
}

async function openTarget(config: Config): Promise<Target> {
  if (config.to) {
    const remote = { url: config.to, token: config.toToken };
    if (!config.follow) await checkRemote(remote);
    return toRemote(config, config.to, async () => remote);
  }
  let server = usesCluster(config) ? undefined : await findServer(config.dataDir);
  // The server is looked up again for each send, since after a restart it has a new token and perhaps a new port.
  if (server?.store === "embedded")
    return toRemote(config, "embedded", async () => (server = (await findServer(config.dataDir)) ?? server!));
  if (server) {
    process.stderr.write(
      `The Spoor at ${server.url} reads a cluster, so it will not show these lines: they go into the embedded store. ` +
        "For it to show them, add --to or --es.\n",
    );
  }
  const store = await openStore(config, { writable: true });
  const ingest = openIngest(store, config);
  return { loadPaths: ingest.loadPaths, close: () => ingest.close().finally(() => store.close()) };
}

/** `spoor ingest`: loads the paths, and returns the exit code. */
export async function runIngest(paths: string[], config: Config): Promise<number> {
  const target = await openTarget(config);
  const interrupted = new Promise<undefined>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => resolve(undefined));
  });
  const runsUntilInterrupted = config.follow || paths.includes("-");
  try {
    const summaries = await Promise.race([target.loadPaths(paths, { follow: config.follow }), interrupted]);
    if (!summaries) return runsUntilInterrupted ? 0 : 130;
    if (config.follow && paths.some((path) => path !== "-")) await interrupted;
    return summaries.some(({ failure }) => failure) ? 1 : 0;
  } finally {
    await target.close();
  }
}
