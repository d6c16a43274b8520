// The seeded logs that the benchmarks read. They are made once, and kept under .cache/bench.
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Shop, type GroundTruth } from "@/lib/demo/shop";
import { simulate, simulateFiles } from "@/lib/demo/simulate";
import { BENCH_FOLDER, emptyFolder } from "./spoor";

const FROM = Date.parse("2026-03-04T00:00:00Z");
const SHOP = { from: FROM, to: FROM + 86_400_000, seed: 1, requestsPerSecond: 50 };

/** A hash of the simulator's output. Cached logs with another hash came from an older simulator, and are written again. */
const SIMULATOR_HASH = createHash("sha1")
  .update(JSON.stringify(simulateFiles({ ...SHOP, to: FROM + 10_000 }).files))
  .digest("hex")
  .slice(0, 8);

/** Has `make` write a folder of logs unless it is up to date, and returns what `make` returned. */
function cached<T>(name: string, make: (folder: string) => T): T & { folder: string } {
  const [folder, metadataFile] = [join(BENCH_FOLDER, name), join(BENCH_FOLDER, `${name}.json`)];
  const read = () => JSON.parse(readFileSync(metadataFile, "utf8")) as T & { simulatorHash?: string };
  if (!existsSync(metadataFile) || read().simulatorHash !== SIMULATOR_HASH) {
    console.error(`Writing ${name}`);
    writeFileSync(metadataFile, JSON.stringify({ ...make(emptyFolder(name)), simulatorHash: SIMULATOR_HASH }));
  }
  return { ...read(), folder };
}

export interface ShopLogs {
  folder: string;
  from: number;
  to: number;
  truth: GroundTruth;
}

/** About this many million events of the simulated shop, in all its formats. */
export function shopLogs(millions: number): ShopLogs {
  return cached(`shop-${millions}m`, (folder) => {
    const shop = new Shop(SHOP);
    let to = FROM;
    while (shop.truth.events < millions * 1e6) {
      for (const { file, text } of shop.advance((to += 5000))) appendFileSync(join(folder, file), text);
    }
    return { from: FROM, to, truth: shop.truth };
  });
}

/** Writes one file of so many lines, taken from the shop's files whose names match and passed through `rewrite`. */
function extractLines(
  name: string,
  lines: number,
  files: RegExp,
  rewrite: (line: string) => string,
): { path: string; lines: number } {
  const { folder } = cached(name, (target) => {
    let left = lines;
    for (const { file, text } of simulate(SHOP).chunks) {
      if (!files.test(file)) continue;
      const kept = text.trimEnd().split("\n").slice(0, left);
      appendFileSync(join(target, `${name}.log`), `${kept.map(rewrite).join("\n")}\n`);
      left -= kept.length;
      if (!left) break;
    }
    return {};
  });
  return { path: join(folder, `${name}.log`), lines };
}

/** The edge proxy's access log in nginx's `combined` format, which every peer reads. */
export function nginxLog() {
  return extractLines("nginx", 1_000_000, /^edge\.access/, (line) => {
    const cells = line.split("|");
    const [time, status, bytes, request, agent, referrer, client] = [0, 7, 10, 14, 15, 16, 23].map(
      (index) => cells[index],
    );
    return `${client} - - [${time}] "${request}" ${status} ${bytes} "${referrer}" "${agent}"`;
  });
}

export const pinoLog = () => extractLines("pino", 200_000, /^catalog\./, (line) => line);
