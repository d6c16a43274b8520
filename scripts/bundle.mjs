// Generates the query parser, and bundles the command and its worker threads into dist/.
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import peggy from "peggy";
import { globSync } from "tinyglobby";
import { ROOT } from "./shell.mjs";

function generateParser() {
  const grammar = join(ROOT, "lib/query/syntax/kql.peggy");
  const source = peggy.generate(readFileSync(grammar, "utf8"), { output: "source", format: "es" });
  writeFileSync(join(ROOT, "lib/query/syntax/kql.generated.js"), source);
}

async function bundle() {
  generateParser();
  const entries = globSync(["lib/cli/spoor.ts", "lib/**/*.worker.ts"], { cwd: ROOT });
  await build({
    absWorkingDir: ROOT,
    entryPoints: Object.fromEntries(entries.map((path) => [basename(path, ".ts"), path])),
    outdir: "dist",
    bundle: true,
    // Each store's library then loads only when that store is opened.
    splitting: true,
    packages: "external",
    platform: "node",
    format: "esm",
    target: "node20",
    logLevel: "warning",
  });
  chmodSync(join(ROOT, "dist/spoor.js"), 0o755);
}

await bundle();
