import { existsSync } from "node:fs";
import { join } from "node:path";
import { usesCluster } from "@/lib/config/cluster";
import type { Config } from "@/lib/config/config";
import { isProblem, Problem } from "@/lib/util/problem";
import type { ClusterDescription, ClusterStore, FamilyDescription } from "@/lib/store/cluster-description";
import { StoreReader } from "@/lib/store/reader";
import { counted } from "@/lib/util/text";
import { checkFiles, checkRecentLines } from "./doctor-services";
import { openStore } from "./open-store";
import { findServer } from "./server-file";

const MAX_SAMPLE_LENGTH = 300;
const DETECTION_HEADINGS = ["FACT", "FROM", "SAMPLED", "COUNTED BY", "EXAMPLE", "EVIDENCE"];

function formatTable(rows: string[][]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join("  ")
      .trimEnd(),
  );
}

function familyLines(family: FamilyDescription): string[] {
  const { name, kind, indices, documents, newest, choices, sampled, sample, advice } = family;
  const size = [
    kind !== "indices" && kind,
    counted(indices.length, "index", "indices"),
    counted(documents, "document"),
    newest && `newest ${newest}`,
  ];
  const rows = choices.map((choice) => [
    choice.fact,
    choice.from,
    `${choice.documents}/${sampled}`,
    choice.computed ? "cluster" : "Spoor",
    choice.example.slice(0, 36),
    choice.evidence,
  ]);
  const details = family.writtenBySpoor
    ? ["Written by Spoor; there is nothing to detect."]
    : [
        ...(rows.length ? formatTable([DETECTION_HEADINGS, ...rows]) : []),
        ...(sample ? [`Sample: ${sample.split("\n")[0]!.slice(0, MAX_SAMPLE_LENGTH)}`] : []),
        ...advice.map((text) => `! ${text}`),
      ];
  return ["", `${name} (${size.filter(Boolean).join(", ")})`, ...details.map((line) => `  ${line}`)];
}

function reportOf({ label, server, health, families, skipped }: ClusterDescription): string[] {
  const state = health
    ? `${health.status}, ${counted(health.nodes, "node")}`
    : "this user may not read the cluster's health, which Spoor does not need";
  return [
    `Connected to ${label}${server ? ` (${server})` : ""}: ${state}.`,
    ...families.flatMap(familyLines),
    ...(skipped.length ? ["", "Skipped", ...skipped.map(({ name, reason }) => `  ${name}: ${reason}`)] : []),
  ];
}

function print(lines: string[]): void {
  // Log text is untrusted, so control characters are removed before it reaches the terminal.
  process.stdout.write(`${lines.map((line) => line.replace(/\p{Cc}/gu, " ")).join("\n")}\n`);
}

async function checkCluster(store: ClusterStore): Promise<number> {
  const reader = new StoreReader(store);
  const description = await store.describe(reader);
  print(reportOf(description));
  if (description.families.length) {
    // A failure here is only a note: a cluster that is too busy for this check can still be read.
    const services = await checkRecentLines(store).catch((error: unknown) => {
      if (!isProblem(error)) throw error;
      return [`What each service's lines lack could not be checked. ${error.message}`];
    });
    print(["", ...services]);
  }
  const problems = reader.warnings.map(({ message }) => `Problem: ${message}`);
  if (problems.length) print(["", ...problems]);
  return problems.length ? 1 : 0;
}

async function requireUnusedEmbeddedStore({ dataDir }: Config): Promise<void> {
  const server = await findServer(dataDir);
  if (server) {
    const instead = `See ${server.url}/sources, or name the files: spoor doctor PATH.`;
    throw new Problem("data_dir_in_use", `A running Spoor has ${dataDir} open. ${instead}`, 409);
  }
  if (existsSync(join(dataDir, "events.duckdb"))) return;
  throw new Problem("bad_config", `${dataDir} holds no logs. Give doctor files to check, or a cluster with --es URL.`);
}

/**
 * Prints what Spoor finds in the files, or else in the cluster or the embedded store, and what each service's lines lack.
 * Returns the exit code, which is 1 when there is nothing to read, or when a file or an index cannot be read.
 */
export async function runDoctor(paths: string[], config: Config): Promise<number> {
  if (paths.length) {
    const { lines, failed } = await checkFiles(paths, config);
    print(lines);
    return failed ? 1 : 0;
  }
  if (!usesCluster(config)) await requireUnusedEmbeddedStore(config);
  const store = await openStore(config, { writable: false });
  try {
    if (store.kind === "elasticsearch") return await checkCluster(store as ClusterStore);
    print(await checkRecentLines(store));
    return 0;
  } finally {
    await store.close();
  }
}
