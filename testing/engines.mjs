// Fetches, starts and stops real Elasticsearch and OpenSearch servers for tests, with no Docker.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get as httpGet } from "node:http";
import { get as httpsGet } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { IS_ROOT_USER } from "../scripts/shell.mjs";
import { ENGINES, fetchEngine, javaHome } from "./engine-install.mjs";
import { freePort } from "./net.mjs";

export { canRunEngines, ENGINES } from "./engine-install.mjs";

export const DEFAULT_ENGINE = "elasticsearch-8";
const NOBODY = 65534;
const READY_WITHIN_MS = 300_000;

/** The users of a secure server. `reader` has only `read` and `view_index_metadata`, on `logs-*`. */
export const USERS = {
  admin: { username: "admin", password: "admin-secret-1", role: "superuser" },
  reader: { username: "reader", password: "reader-secret-1", role: "log_reader" },
};
const ROLES = "log_reader:\n  indices:\n    - names: ['logs-*']\n      privileges: [read, view_index_metadata]\n";

/**
 * @typedef {object} EngineOptions
 * @property {number} [port] Default: any free one.
 * @property {boolean} [secure] TLS and `USERS`; Elasticsearch only.
 * @property {boolean} [twoNodes] Adds a second node, which only holds data.
 * @property {string} [heap]
 * @property {boolean} [fullSpeed] Lets the JVM optimise fully, which costs a short test more time than it saves.
 *
 * @typedef {object} EngineNode
 * @property {string} url
 * @property {number} pid Leads the node's process group, so signal `-pid`.
 * @property {() => Promise<void>} kill
 * @property {() => void} start Starts it again, with its data.
 *
 * @typedef {object} Engine
 * @property {string} url
 * @property {EngineNode[]} nodes
 * @property {string} [caFile] The certificate of a secure server.
 * @property {(nodes?: number, status?: string) => Promise<void>} ready Resolves once that many nodes serve, at least so well.
 * @property {() => Promise<void>} stop
 */

/** Gives a node a certificate and users, and returns the settings that use them. @param {string} home @param {NodeJS.ProcessEnv} env */
function secure(home, env) {
  const config = join(home, "config");
  const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -keyout http.key -out http.crt -subj /CN=spoor-test";
  execFileSync("openssl", [...request.split(" "), "-addext", "subjectAltName=IP:127.0.0.1"], {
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
 * @param {string} name @param {string} home @param {number} port
 * @param {Record<string, unknown>} settings @param {EngineOptions} options
 * @returns {EngineNode & { failure: () => string | undefined, killNow: () => void }}
 */
function launchNode(name, home, port, settings, options) {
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
  const all = {
    "network.host": "127.0.0.1",
    "http.port": port,
    "cluster.routing.allocation.disk.threshold_enabled": false,
    ...(program === "elasticsearch" && { "xpack.security.enabled": false }),
    ...(options.secure && secure(home, env)),
    ...settings,
  };
  // The servers refuse to run as root.
  if (IS_ROOT_USER) execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);
  const logFile = join(home, "console.log");
  const launch = () => {
    const log = openSync(logFile, "a");
    const args = Object.entries(all).map(([key, value]) => `-E${key}=${value}`);
    const user = IS_ROOT_USER && { uid: NOBODY, gid: NOBODY };
    // In a group of its own, since Elasticsearch 8 is two processes.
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

/** @param {string} url @param {string | undefined} caFile @returns {Promise<boolean>} */
function answers(url, caFile) {
  const secured = caFile && { ca: readFileSync(caFile), auth: `${USERS.admin.username}:${USERS.admin.password}` };
  return new Promise((done) => {
    const request = (caFile ? httpsGet : httpGet)(url, { ...secured }, (reply) =>
      done(reply.resume().statusCode === 200),
    );
    request.on("error", () => done(false));
  });
}

/** @param {string} [name] A key of `ENGINES`. @param {EngineOptions} [options] @returns {Promise<Engine>} */
export async function startEngine(name = DEFAULT_ENGINE, options = {}) {
  if (!ENGINES[name]) throw new Error(`There is no server called ${name}. Use ${Object.keys(ENGINES).join(", ")}.`);
  // Not in the checkout, which the server's user may be unable to read.
  const folder = mkdtempSync(join(tmpdir(), "spoor-engine-"));
  chmodSync(folder, 0o755);
  const transport = await freePort();
  const seed = { "discovery.seed_hosts": `127.0.0.1:${transport}` };
  const roles = options.twoNodes
    ? [
        { ...seed, "transport.port": transport, "node.name": "n1", "cluster.initial_master_nodes": "n1" },
        { ...seed, "transport.port": await freePort(), "node.name": "n2", "node.roles": "data" },
      ]
    : [{ "transport.port": transport, "discovery.type": "single-node" }];
  const ports = [options.port ?? (await freePort()), await freePort()];
  const nodes = roles.map((settings, i) =>
    launchNode(name, join(folder, `n${i + 1}`), Number(ports[i]), settings, options),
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
    const deadline = Date.now() + READY_WITHIN_MS;
    while (
      !(await answers(`${url}/_cluster/health?wait_for_nodes=${count}&wait_for_status=${status}&timeout=2s`, caFile))
    ) {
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
