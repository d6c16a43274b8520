import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Config } from "@/lib/config/config";
import type { Warning } from "@/lib/util/problem";
import { openIngest } from "@/lib/ingest/open";
import { ALL_TIME } from "@/lib/time/range";
import { adviseServices, type ServiceAdvice } from "@/lib/sources/gaps";
import { findDefaultRange } from "@/lib/store/default-range";
import { StoreReader } from "@/lib/store/reader";
import { parseSelection } from "@/lib/store/select";
import type { LogStore } from "@/lib/store/store";

function serviceLines({ service, loggers, advice }: ServiceAdvice): string[] {
  const changes = advice.flatMap(({ title, effect, fix, config }) => [
    `  ! ${title}. ${effect}`,
    `    ${fix}`,
    ...(config?.split("\n").map((line) => `      ${line}`) ?? []),
  ]);
  return ["", loggers.length ? `${service} (${loggers.join(", ")})` : service, ...changes];
}

function reportOf(heading: string, services: ServiceAdvice[], warnings: Warning[]): string[] {
  const complete = services.filter(({ advice }) => !advice.length).map(({ service }) => service);
  return [
    `${heading}:${services.length ? "" : " there are no lines."}`,
    ...services.filter(({ advice }) => advice.length).flatMap(serviceLines),
    ...(complete.length ? ["", `Nothing is missing from ${complete.join(", ")}.`] : []),
    ...warnings.flatMap(({ message }) => ["", `Note: ${message}`]),
  ];
}

/** Reports what each service's lines lack. It checks only the pages' default time range, to avoid scanning all of a large store. */
export async function checkRecentLines(store: LogStore): Promise<string[]> {
  const reader = new StoreReader(store);
  const { from, to } = await findDefaultRange(reader);
  const { range } = await parseSelection(reader, { from, to, tz: "UTC" });
  const services = await adviseServices(reader, range);
  return reportOf(`What each service's lines lack, from ${from} to ${to}`, services, reader.warnings);
}

/** Loads the files into a temporary store and checks them. `failed` means that a file could not be read to its end. */
export async function checkFiles(paths: string[], config: Config): Promise<{ lines: string[]; failed: boolean }> {
  const folder = mkdtempSync(join(tmpdir(), "spoor-doctor-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  // A signal would otherwise end the process without running the exit hook, and leave a copy of the logs behind.
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(130));
  const { openEmbeddedStore } = await import("@/lib/store/embedded/open");
  const store = await openEmbeddedStore({ path: join(folder, "events.duckdb"), memoryLimit: config.memoryLimit });
  const ingest = openIngest(store, { ...config, dataDir: folder, retention: undefined });
  try {
    const summaries = await ingest.loadPaths(paths, { follow: false });
    const reader = new StoreReader(store);
    const lines = reportOf("What each service's lines lack", await adviseServices(reader, ALL_TIME), reader.warnings);
    return { lines, failed: summaries.some(({ failure }) => failure) };
  } finally {
    await ingest.close().finally(() => store.close());
  }
}
