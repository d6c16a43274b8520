// `npm run bench -- [PART...]`: builds Spoor, installs the peers where it can, and measures.
import { build } from "./build.mjs";
import { aptInstall, onPath, run, say } from "./shell.mjs";

const PEERS = { goaccess: "goaccess", lnav: "lnav", rg: "ripgrep" };

build();
const missing = Object.entries(PEERS).flatMap(([program, name]) => (onPath(program) ? [] : name));
if (missing.length && !aptInstall(...missing)) {
  say(`The benchmarks run beside these programs, so install them first: ${missing.join(", ")}.`);
  process.exit(1);
}
const args = ["--import", "tsx", "bench/run.ts", ...process.argv.slice(2)];
process.exit(run(process.execPath, args, { stdio: "inherit" }) ? 0 : 1);
