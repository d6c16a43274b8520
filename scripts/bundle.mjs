// Bundles the command and its worker threads into dist/.
import { chmodSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { globSync } from "tinyglobby";
import "./generate.mjs";
import { ROOT } from "./shell.mjs";

const entries = globSync(["lib/cli/spoor.ts", "lib/**/*.worker.ts"], { cwd: ROOT });
await build({
  absWorkingDir: ROOT,
  entryPoints: Object.fromEntries(entries.map((path) => [basename(path, ".ts"), path])),
  outdir: "dist",
  bundle: true,
  // With code splitting, a store's library is loaded only when that store is opened.
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
chmodSync(join(ROOT, "dist/spoor.js"), 0o755);
