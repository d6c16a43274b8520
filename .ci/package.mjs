// Installs the tarball in an empty folder, and uses it as a new user would.
//   node .ci/package.mjs [--git]     with --git, it installs from this repository instead
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../scripts/shell.mjs";
import { tempFolder } from "../testing/temp.mjs";
import { CAPTURES, score } from "./captures.mjs";
import { withSpoor } from "./job.mjs";

const PAGES = [
  "/",
  "/search",
  "/traces",
  "/trace/x",
  "/errors",
  "/errors/x",
  "/services/x",
  "/incident",
  "/dashboards",
  "/alerts",
  "/sources",
];

const folder = tempFolder();
const run = (program, args, cwd = folder) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
const packTarball = () =>
  join(folder, run("npm", ["pack", "--silent", "--pack-destination", folder], ROOT).split("\n").at(-1));

writeFileSync(join(folder, "package.json"), "{}");
const source = process.argv.includes("--git") ? `git+file://${ROOT}` : packTarball();
run("npm", ["install", "--no-audit", "--no-fund", "--loglevel=error", source]);

const installed = join(folder, "node_modules", "spoor");
const listFiles = () =>
  readdirSync(installed, { recursive: true }).map((name) => `${name} ${statSync(join(installed, name)).mtimeMs}`);
const filesBefore = listFiles();
const command = join(folder, "node_modules", ".bin", "spoor");

assert.equal(run(command, ["--version"]), JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version);

/** Every page and every file of public/ is served, and so is each script and style sheet that a page links to. */
async function checkPages({ url }) {
  const assets = new Set();
  const publicFiles = readdirSync(join(ROOT, "public")).map((name) => `/${name}`);
  for (const path of [...PAGES, "/api/openapi.json", "/api/sources", "/metrics", ...publicFiles]) {
    const response = await fetch(url + path);
    assert.equal(response.status, 200, path);
    for (const [asset] of (await response.text()).matchAll(/\/_next\/static\/[\w./~-]+\.(?:js|css)/g))
      assets.add(asset);
  }
  for (const asset of assets) assert.equal((await fetch(url + asset, { method: "HEAD" })).status, 200, asset);
}

async function checkCapture(spoor) {
  await checkPages(spoor);
  await score(CAPTURES.a, spoor, "events", "errors", "red");
}

async function checkDemo(spoor) {
  assert.ok((await spoor.get("/api/search", { limit: 1 })).total > 10_000);
}

await withSpoor([CAPTURES.a.logs], checkCapture, { command });
await withSpoor(["demo"], checkDemo, { command });

assert.deepEqual(listFiles(), filesBefore, "Spoor wrote into its own folder");
console.log("ok    package: installs, serves every page and the demo, and writes nothing into its own folder");
