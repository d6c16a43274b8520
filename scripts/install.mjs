// Installs the locked packages, unless they are in place.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fail, ROOT, run, say } from "./shell.mjs";

const NEEDED_NODE = [20, 19];

/** Whether an `npm install` of the user's own has put the locked versions in place. */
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
  const [neededMajor = 0, neededMinor = 0] = NEEDED_NODE;
  if (major < neededMajor || (major === neededMajor && minor < neededMinor)) {
    fail(`Spoor needs Node ${NEEDED_NODE.join(".")} or newer; this is ${process.versions.node}.`);
  }
  if (isInstalled()) return;
  say("Installing packages (about a minute, once)");
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  // An npm that runs this script hands its own flags down, as in `npm install --global .`.
  const notInherited = ["--no-global", "--location=project", "--no-dry-run"];
  if (!run("npm", ["ci", ...flags, ...notInherited]))
    fail("The packages could not be installed; npm's reason is above.");
}
