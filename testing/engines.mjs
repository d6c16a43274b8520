// Starts and stops real Elasticsearch and OpenSearch servers, without Docker. An "engine" is one such server.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get as httpGet } from "node:http";
import { get as httpsGet } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { IS_ROOT_USER } from "../scripts/shell.mjs";
import { DEFAULT_ENGINE, ENGINES, fetchEngine, javaHome } from "./engine-install.mjs";
import { freePort } from "./net.mjs";

export { canRunEngines } from "./engine-install.mjs";

/** The user and group id of `nobody`. */
const NOBODY_ID = 65534;
const START_TIMEOUT_MS = 300_000;

/** The users of a secure server. `reader` has only `read` and `view_index_metadata`, on `logs-*`. */
export const USERS = {
  admin: { username: "admin", password: "admin-secret-1", role: "superuser" },
  reader: { username: "reader", password: "reader-secret-1", role: "log_reader" },
};
const ROLES = "log_reader:\n  indices:\n    - names: ['logs-*']\n      privileges: [read, view_index_metadata]\n";

/**
 * @typedef {object} EngineOptions
 * @property {number} [port] Default: any free one.
 * @property {boolean} [secure] Turns on TLS and creates `USERS`. Only Elasticsearch supports this.
 * @property {boolean} [twoNodes] Adds a second node, which only holds data.
 * @property {string} [heap] The Java heap of each node. Default: "2g".
 * @property {boolean} [fullSpeed] Turns on the JVM's optimising compiler, which costs a short test more time than it saves.
 *
 * @typedef {object} EngineNode
 * @property {string} url
 * @property {number} pid The leader of the node's process group. Signal `-pid` to reach all its processes.
 * @property {() => Promise<void>} kill
 * @property {() => void} start Starts a killed node again, with its data.
 *
 * @typedef {object} Engine
 * @property {string} url
 * @property {EngineNode[]} nodes
 * @property {string} [caFile] The certificate of a secure server.
 * @property {(nodes?: number, status?: string) => Promise<void>} ready Resolves once the cluster has that many nodes, and a
 *   health status that is at least that good.
 * @property {() => Promise<void>} stop
 */

/** Gives a node a certificate and users, and returns the settings that use them. @param {string} home @param {NodeJS.ProcessEnv} env */
function setUpSecurity(home, env) {
  const config = join(home, "config");
  const opensslArgs = "req -x509 -newkey rsa:2048 -nodes -days 2 -keyout http.key -out http.crt -subj /CN=spoor-test";
  execFileSync("openssl", [...opensslArgs.split(" "), "-addext", "subjectAltName=IP:127.0.0.1"], {
    cwd: config,
    stdio: "ignore",
  });
  writeFileSync(join(config, "roles.yml"), ROLES);
  for (const { username, password, role } of Object.values(USERS)) {
    const args = ["useradd", username, "-p", password, "-r", role];
    execFileSync(join(home, "bin/elasticsearch-users"), args, { env, stdio: "ignore" });
  }
  return {
    "xpack.security.enabled": true,
    "xpack.security.http.ssl.enabled": true,
    "xpack.security.http.ssl.key": "http.key",
    "xpack.security.http.ssl.certificate": "http.crt",
  };
}

/**
 * Copies a distribution to `home` and starts it. `failure` gives the end of the log if the node has exited by itself.
 * @param {string} name @param {string} home @param {number} port
 * @param {Record<string, unknown>} settings @param {EngineOptions} options
 * @returns {EngineNode & { failure: () => string | undefined, killNow: () => void }}
 */
function startNode(name, home, port, settings, options) {
  const { program, java } = /** @type {import("./engine-install.mjs").Distribution} */ (ENGINES[name]);
  cpSync(fetchEngine(name), home, { recursive: true });
  for (const script of readdirSync(join(home, "bin"))) chmodSync(join(home, "bin", script), 0o755);
  const prefix = program === "opensearch" ? "OPENSEARCH" : "ES";
  const heap = options.heap ?? "2g";
  const env = {
    PATH: process.env.PATH,
    NODE_ENV: process.env.NODE_ENV,
    [`${prefix}_JAVA_HOME`]: javaHome(java),
    [`${prefix}_JAVA_OPTS`]: `-Xms${heap} -Xmx${heap}${options.fullSpeed ? "" : " -XX:TieredStopAtLevel=1"}`,
  };
  const allSettings = {
    "network.host": "127.0.0.1",
    "http.port": port,
    "cluster.routing.allocation.disk.threshold_enabled": false,
    ...(program === "elasticsearch" && { "xpack.security.enabled": false }),
    ...(options.secure && setUpSecurity(home, env)),
    ...settings,
  };
  // The servers refuse to run as root.
  if (IS_ROOT_USER) execFileSync("chown", ["-R", `${NOBODY_ID}:${NOBODY_ID}`, home]);
  const logFile = join(home, "console.log");
  const launch = () => {
    const log = openSync(logFile, "a");
    const args = Object.entries(allSettings).map(([key, value]) => `-E${key}=${value}`);
    const user = IS_ROOT_USER && { uid: NOBODY_ID, gid: NOBODY_ID };
    // The node gets a process group of its own, because Elasticsearch 8 is two processes and both must be signalled.
    return spawn(join(home, "bin", program), args, {
      cwd: home,
      env,
      detached: true,
      stdio: ["ignore", log, log],
      ...user,
    });
  };
  let child = launch();
  const running = () => child.exitCode === null && child.signalCode === null;
  const killNow = () => void (running() && process.kill(-Number(child.pid), "SIGKILL"));
  return {
    url: `${options.secure ? "https" : "http"}://127.0.0.1:${port}`,
    get pid() {
      return Number(child.pid);
    },
    killNow,
    async kill() {
      killNow();
      if (running()) await once(child, "exit");
    },
    start: () => void (child = launch()),
    failure: () => (child.exitCode === null ? undefined : readFileSync(logFile, "utf8").slice(-3000)),
  };
}

/**
 * Whether a GET of the URL succeeds. It avoids `fetch`, which cannot be given a CA.
 * @param {string} url @param {string | undefined} caFile @returns {Promise<boolean>}
 */
function respondsOk(url, caFile) {
  const secured = caFile && { ca: readFileSync(caFile), auth: `${USERS.admin.username}:${USERS.admin.password}` };
  return new Promise((resolve) => {
    const request = (caFile ? httpsGet : httpGet)(url, { ...secured }, (response) =>
      resolve(response.resume().statusCode === 200),
    );
    request.on("error", () => resolve(false));
  });
}

/** @param {string} [name] A key of `ENGINES`. @param {EngineOptions} [options] @returns {Promise<Engine>} */
export async function startEngine(name = DEFAULT_ENGINE, options = {}) {
  if (!ENGINES[name]) throw new Error(`There is no server called ${name}. Use ${Object.keys(ENGINES).join(", ")}.`);
  // The folder is outside the checkout, which the server's user may be unable to read. It is not a `tempFolder`, because
  // a server may be shared by several test files.
  const folder = mkdtempSync(join(tmpdir(), "spoor-engine-"));
  chmodSync(folder, 0o755);
  const transportPort = await freePort();
  const seed = { "discovery.seed_hosts": `127.0.0.1:${transportPort}` };
  const nodeSettings = options.twoNodes
    ? [
        { ...seed, "transport.port": transportPort, "node.name": "n1", "cluster.initial_master_nodes": "n1" },
        { ...seed, "transport.port": await freePort(), "node.name": "n2", "node.roles": "data" },
      ]
    : [{ "transport.port": transportPort, "discovery.type": "single-node" }];
  const ports = [options.port ?? (await freePort()), await freePort()];
  const nodes = nodeSettings.map((settings, i) =>
    startNode(name, join(folder, `n${i + 1}`), Number(ports[i]), settings, options),
  );
  const url = String(nodes[0]?.url);
  const caFile = options.secure ? join(folder, "n1/config/http.crt") : undefined;

  function cleanUp() {
    for (const node of nodes) node.killNow();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  process.once("exit", cleanUp);
  async function stop() {
    await Promise.all(nodes.map((node) => node.kill()));
    process.off("exit", cleanUp);
    cleanUp();
  }
  async function ready(count = nodes.length, status = "yellow") {
    const deadline = Date.now() + START_TIMEOUT_MS;
    const healthUrl = `${url}/_cluster/health?wait_for_nodes=${count}&wait_for_status=${status}&timeout=2s`;
    while (!(await respondsOk(healthUrl, caFile))) {
      const failure = nodes.map((node) => node.failure()).find(Boolean);
      if (failure || Date.now() > deadline) {
        await stop();
        throw new Error(`${name} did not start.\n${failure ?? "It took too long."}`);
      }
      await sleep(300);
    }
  }
  await ready();
  return { url, nodes, caFile, ready, stop };
}
