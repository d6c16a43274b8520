// Finds or installs Java and the search servers. Elasticsearch and OpenSearch both publish their real server to Maven
// Central, without most optional modules, for plugin authors to test against.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
} from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { aptInstall, onPath, run, say } from "../scripts/shell.mjs";

/** @typedef {{ program: "elasticsearch" | "opensearch", version: string, java: number }} Distribution */

/** @type {Record<string, Distribution>} */
export const ENGINES = {
  "elasticsearch-8": { program: "elasticsearch", version: "8.19.21", java: 17 },
  "elasticsearch-7": { program: "elasticsearch", version: "7.17.29", java: 17 },
  "opensearch-2": { program: "opensearch", version: "2.19.6", java: 17 },
  "opensearch-3": { program: "opensearch", version: "3.6.0", java: 21 },
};

export const DEFAULT_ENGINE = "elasticsearch-8";

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "spoor", "engines");

/** @param {string} folder @param {string} [inside] */
const foldersIn = (folder, inside = "") =>
  existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name, inside)) : [];

/** @param {string} home */
function javaVersion(home) {
  if (!existsSync(join(home, "release")) || !existsSync(join(home, "bin/java"))) return 0;
  return Number(/^JAVA_VERSION="(\d+)/m.exec(readFileSync(join(home, "release"), "utf8"))?.[1] ?? 0);
}

/** The folder of the oldest Java of at least this version, because older servers fail on the newest Java. @param {number} version */
export function javaHome(version) {
  const java = onPath("java");
  const homes = [
    process.env.JAVA_HOME ?? [],
    java ? dirname(dirname(realpathSync(java))) : [],
    foldersIn("/usr/lib/jvm"),
    foldersIn("/Library/Java/JavaVirtualMachines", "Contents/Home"),
  ].flat();
  return homes.filter((home) => javaVersion(home) >= version).sort((a, b) => javaVersion(a) - javaVersion(b))[0];
}

/**
 * Installs Java and Maven if they are missing and this user may. Otherwise `reason` tells the user what to do.
 * @param {string} [name] A key of `ENGINES`.
 * @returns {{ ok: boolean, reason?: string }}
 */
export function canRunEngines(name = DEFAULT_ENGINE) {
  const java = ENGINES[name]?.java ?? 17;
  if (process.platform === "win32") return { ok: false, reason: "The test servers need Linux, macOS or WSL." };
  const packages = [17, 21, 25]
    .filter((version) => version >= java)
    .map((version) => `openjdk-${version}-jdk-headless`);
  if (!javaHome(java) && !packages.some((candidate) => aptInstall(candidate))) {
    return { ok: false, reason: `${name} needs Java ${java} or newer. Install a JDK, or name one in JAVA_HOME.` };
  }
  if (!existsSync(join(CACHE, folderName(name))) && !onPath("mvn") && !aptInstall("maven")) {
    return { ok: false, reason: `Fetching ${name} needs Maven. Install it, such as by “apt install maven”.` };
  }
  return { ok: true };
}

/** @param {string} name */
function folderName(name) {
  return `${ENGINES[name]?.program}-${ENGINES[name]?.version}`;
}

/** Returns the folder of an unpacked server, and downloads it first unless it is cached. @param {string} name */
export function fetchEngine(name) {
  const { ok, reason } = canRunEngines(name);
  if (!ok) throw new Error(reason);
  const home = join(CACHE, folderName(name));
  if (existsSync(home)) return home;
  const { program, version } = /** @type {Distribution} */ (ENGINES[name]);
  say(`Fetching ${program} ${version}`);
  mkdirSync(CACHE, { recursive: true });
  const scratch = mkdtempSync(join(CACHE, "fetching-"));
  try {
    const artifact = `-Dartifact=org.${program}.distribution.integ-test-zip:${program}:${version}:zip`;
    const folders = [`-DoutputDirectory=${scratch}/out`, `-DmarkersDirectory=${scratch}`];
    if (!run("mvn", ["-q", "-B", "dependency:unpack", artifact, ...folders], { cwd: scratch })) {
      throw new Error(`Maven could not fetch ${program} ${version}. Check the network and Maven's settings.`);
    }
    // Another process may have fetched the same server meanwhile.
    if (!existsSync(home)) renameSync(String(foldersIn(join(scratch, "out"))[0]), home);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return home;
}
