// Measures Spoor and comparable tools, and prints a Markdown table. It reads memory from /proc, so it needs Linux.
import { availableParallelism, cpus, totalmem } from "node:os";
import { benchBrowser } from "./browser";
import { benchCluster } from "./cluster";
import { benchEmbedded } from "./embedded";
import { benchExplain, EXPLAIN_USAGE } from "./explain";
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

const args = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
// The arguments after `explain` are its folder, time zone and periods, and not further parts.
const isExplain = args[0] === "explain";
const unknown = !isExplain && args.find((name) => !PARTS[name]);
if (unknown) {
  console.error(`There is no part called ${unknown}. Use ${Object.keys(PARTS).join(", ")}, or ${EXPLAIN_USAGE}`);
  process.exit(2);
}

console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}\n`,
);
console.log("| What | Spoor | Compared with |\n|---|---|---|");
const report: Report = (what, spoor, comparison = "") => console.log(`| ${what} | ${spoor} | ${comparison} |`);
if (isExplain) await benchExplain(report, args.slice(1));
else for (const name of args) await PARTS[name]!(report);
process.exit();
