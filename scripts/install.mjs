// Installs the locked packages, unless they are installed already.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fail, ROOT, run, say } from "./shell.mjs";

const MIN_NODE_VERSION = [20, 19];

/** Whether node_modules holds the locked version of every package that is not optional. */
function isInstalled() {
  /** @param {string} file @returns {Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>} */
  const packagesIn = (file) =>
    existsSync(join(ROOT, file)) ? JSON.parse(readFileSync(join(ROOT, file), "utf8")).packages : {};
  const present = packagesIn("node_modules/.package-lock.json");
  return Object.entries(packagesIn("package-lock.json")).every(
    ([path, { version, optional, devOptional }]) =>
      !path || optional || devOptional || present[path]?.version === version,
  );
}

export function install() {
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  const [neededMajor = 0, neededMinor = 0] = MIN_NODE_VERSION;
  if (major < neededMajor || (major === neededMajor && minor < neededMinor)) {
    fail(`Spoor needs Node ${MIN_NODE_VERSION.join(".")} or newer; this is ${process.versions.node}.`);
  }
  if (isInstalled()) return;
  say("Installing packages (about a minute, once)");
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  // When npm runs this script, as in `npm install --global .`, its flags are inherited through the environment.
  const resetInherited = ["--no-global", "--location=project", "--no-dry-run"];
  if (!run("npm", ["ci", ...flags, ...resetInherited]))
    fail("The packages could not be installed; npm's reason is above.");
}
