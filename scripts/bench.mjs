// `npm run bench -- [PART...]`: builds Spoor, installs the tools that it is compared with, and runs the benchmarks.
import { build } from "./build.mjs";
import { aptInstall, onPath, run, say } from "./shell.mjs";

/** Each program, with the Debian package that has it. */
const PEERS = { goaccess: "goaccess", lnav: "lnav", rg: "ripgrep" };

build();
const missing = Object.entries(PEERS).flatMap(([program, name]) => (onPath(program) ? [] : name));
if (missing.length && !aptInstall(...missing)) {
  say(`The benchmarks compare Spoor with these programs, so install them first: ${missing.join(", ")}.`);
  process.exit(1);
}
const args = ["--import", "tsx", "bench/run.ts", ...process.argv.slice(2)];
process.exit(run(process.execPath, args, { stdio: "inherit" }) ? 0 : 1);
