// Installs and builds whatever is missing or out of date.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { install } from "./install.mjs";
import { fail, ROOT, run, say } from "./shell.mjs";

const SOURCES = [
  "app",
  "components",
  "lib",
  "next.config.mjs",
  "postcss.config.mjs",
  "package-lock.json",
  "scripts/bundle.mjs",
  "scripts/generate.mjs",
];
const NOT_BUILT_FROM = /\.test\.ts$|\.generated\.[jt]s$|[\\/](testing|fixtures)[\\/]/;

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  if (!statSync(path).isDirectory()) return NOT_BUILT_FROM.test(path.slice(ROOT.length)) ? [] : [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * Does a step unless its stamp shows that it was done on these very inputs.
 * @param {string} stampFile
 * @param {string[]} inputs
 * @param {() => void} step
 */
function once(stampFile, inputs, step) {
  const digest = createHash("sha256");
  for (const file of inputs.flatMap((input) => filesUnder(join(ROOT, input)))) {
    digest.update(file.slice(ROOT.length)).update(readFileSync(file));
  }
  const [stamp, path] = [digest.digest("hex"), join(ROOT, stampFile)];
  if (existsSync(path) && readFileSync(path, "utf8") === stamp) return;
  step();
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, stamp);
}

export function bundleCommand() {
  if (!run(process.execPath, ["scripts/bundle.mjs"])) fail("The command could not be built; the reason is above.");
}

export function build() {
  install();
  const stampFile = ".next/cache/built-from";
  if (!existsSync(join(ROOT, "dist/spoor.js"))) rmSync(join(ROOT, stampFile), { force: true });
  once(stampFile, SOURCES, () => {
    say("Building Spoor (about a minute, once)");
    // Chunks are named by their content, so those of earlier builds would pile up, and be packed.
    rmSync(join(ROOT, "dist"), { recursive: true, force: true });
    bundleCommand();
    const env = { NODE_ENV: /** @type {const} */ ("production") };
    if (!run(process.execPath, ["node_modules/next/dist/bin/next", "build"], { env }))
      fail("The app could not be built; the reason is above.");
  });
}

/** From git with --global, npm links its temporary clone into place and then deletes it, which leaves no command. */
function refuseLinkToClone() {
  const { env } = process;
  const global = env.npm_config_global === "true" || env.npm_config_location === "global";
  if (env._PACOTE_NO_PREPARE_ && global && env.npm_config_install_links !== "true")
    fail("To install Spoor globally from git, add --install-links.");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  refuseLinkToClone();
  build();
}
