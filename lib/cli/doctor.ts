import { usesCluster } from "@/lib/config/cluster";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/event/problem";
import type { ClusterDescription, FamilyDescription } from "@/lib/store/elasticsearch/describe/description";
import { openClusterStore } from "@/lib/store/elasticsearch/open";
import { Reader } from "@/lib/store/reader";

const MAX_SAMPLE_LENGTH = 300;

const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString("en-US")} ${count === 1 ? one : many}`;

function aligned(rows: string[][]): string[] {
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
        ...(rows.length ? aligned([["FACT", "FROM", "SAMPLED", "COUNTED BY", "EXAMPLE", "EVIDENCE"], ...rows]) : []),
        ...(sample ? [`Sample: ${sample.split("\n")[0]!.slice(0, MAX_SAMPLE_LENGTH)}`] : []),
        ...advice.map((text) => `! ${text}`),
      ];
  return ["", `${name} (${size.filter(Boolean).join(", ")})`, ...details.map((line) => `  ${line}`)];
}

function reportOf({ label, server, health, families, skipped }: ClusterDescription): string[] {
  const state = health
    ? `${health.status}, ${counted(health.nodes, "node")}`
    : "this user may not see its health, and need not";
  return [
    `Connected to ${label}${server ? ` (${server})` : ""}: ${state}.`,
    ...families.flatMap(familyLines),
    ...(skipped.length ? ["", "Skipped", ...skipped.map(({ name, reason }) => `  ${name}: ${reason}`)] : []),
  ];
}

/** Prints what Spoor finds in the cluster. Gives the exit code: 1 when there is nothing to read, or a part cannot be. */
export async function runDoctor(config: Config): Promise<number> {
  if (!usesCluster(config)) {
    throw new Problem(
      "bad_config",
      "doctor checks a cluster: name one with --es URL. To see how a file is read, run spoor parse FILE.",
    );
  }
  const store = await openClusterStore(config, { writable: false });
  try {
    const reader = new Reader(store);
    const lines = reportOf(await store.describe(reader));
    const problems = reader.warnings.map(({ message }) => `Problem: ${message}`);
    // Documents are other people's text, and must not drive the terminal.
    const printed = [...lines, ...(problems.length ? ["", ...problems] : [])].map((line) =>
      line.replace(/\p{Cc}/gu, " "),
    );
    process.stdout.write(`${printed.join("\n")}\n`);
    return problems.length ? 1 : 0;
  } finally {
    await store.close();
  }
}
