// Measures Spoor beside its peers, and prints a Markdown table. It reads memory from /proc, so it needs Linux.
import { availableParallelism, cpus, totalmem } from "node:os";
import { benchBrowser } from "./browser";
import { benchCluster } from "./cluster";
import { benchEmbedded } from "./embedded";
import { benchLoading } from "./loading";
import type { Report } from "./measure";
import { benchSoak } from "./soak";

const PARTS: Record<string, (report: Report) => Promise<void>> = {
  loading: benchLoading,
  "embedded-1m": (report) => benchEmbedded(report, 1),
  "embedded-10m": (report) => benchEmbedded(report, 10),
  cluster: benchCluster,
  browser: benchBrowser,
  soak: benchSoak,
};

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = asked.find((name) => !PARTS[name]);
if (unknown) {
  console.error(`There is no part called ${unknown}. Use ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}

console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}\n`,
);
console.log("| What | Spoor | Beside |\n|---|---|---|");
for (const name of asked)
  await PARTS[name]!((what, spoor, beside = "") => console.log(`| ${what} | ${spoor} | ${beside} |`));
process.exit();
