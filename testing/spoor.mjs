// Runs the built `spoor` command for the tests, the CI checks and the benchmarks.
import { join } from "node:path";
import { ROOT } from "../scripts/shell.mjs";
import { startProcess } from "./process.mjs";
import { tempFolder } from "./temp.mjs";
import { until } from "./wait.mjs";

const COMMAND = join(ROOT, "dist", "spoor.js");

/** Spoor does not inherit these variables, because a developer's own settings may name a real cluster. */
const SETTINGS_VARIABLES = /^(SPOOR_|ELASTICSEARCH_URL$|NODE_ENV$)/;

/**
 * @typedef {object} SpoorOptions
 * @property {Record<string, string>} [env]
 * @property {string} [config] The text of its spoor.yaml.
 * @property {string} [dataDir] Default: a new temporary folder.
 * @property {string} [command] An installed `spoor` to run in place of this checkout's build.
 *
 * @typedef {Record<string, string | number>} QueryParams
 * @typedef {Awaited<ReturnType<typeof waitUntilListening>>} SpoorServer
 */

/**
 * Starts the command in a new working folder. By default its time zone is UTC, and it serves on a free port.
 * @param {string[]} args
 * @param {SpoorOptions} [options]
 */
export function spawnSpoor(args, { env, config, dataDir = tempFolder(), command } = {}) {
  const inherited = { ...process.env };
  for (const name of Object.keys(inherited)) if (SETTINGS_VARIABLES.test(name)) delete inherited[name];
  const options = {
    cwd: tempFolder(config ? { "spoor.yaml": config } : {}),
    env: { ...inherited, SPOOR_PORT: "0", SPOOR_TZ: "UTC", SPOOR_DATA_DIR: dataDir, ...env },
  };
  const started = command
    ? startProcess(command, args, options)
    : startProcess(process.execPath, [COMMAND, ...args], options);
  return { ...started, dataDir };
}

/**
 * Runs the command to its end, with `input` on its standard input.
 * @param {string[]} args
 * @param {SpoorOptions & { input?: string | Uint8Array }} [options]
 */
export async function runSpoor(args, { input = "", ...options } = {}) {
  const { child, output, exited } = spawnSpoor(args, options);
  // The command may end without reading its input, which breaks the pipe.
  child.stdin?.on("error", () => undefined).end(input);
  return { code: await exited, ...output };
}

/**
 * Starts a server, and resolves once `/api/health` reports `status`. It is "ok" when all logs are loaded.
 * @param {string[]} [args]
 * @param {SpoorOptions & { status?: string }} [options]
 */
export async function startSpoor(args = [], { status = "ok", ...options } = {}) {
  const spoor = await waitUntilListening(spawnSpoor(args, options));
  await spoor.untilHealth(status);
  return spoor;
}

/**
 * Resolves as soon as a spawned server takes requests, which is before its logs are loaded.
 * @param {ReturnType<typeof spawnSpoor>} spawned
 */
export async function waitUntilListening(spawned) {
  const { child, output, exited } = spawned;
  const ended = exited.then(() => Promise.reject(new Error(`Spoor ended:\n${output.stderr}`)));
  /** @type {Promise<string>} */
  const printedUrl = new Promise((resolve) => {
    const look = () => {
      const [found] = /http:\/\/\S+(?=\s)/.exec(output.stdout) ?? [];
      if (found) resolve(found);
      else child.stdout?.once("data", look);
    };
    look();
  });
  const url = await Promise.race([printedUrl, ended]);

  /** @param {string} path @param {QueryParams} [params] @param {RequestInit} [init] */
  function request(path, params = {}, init) {
    const query = new URLSearchParams(Object.entries(params).map(([name, value]) => [name, String(value)]));
    return fetch(url + path + (query.size ? `?${query}` : ""), init);
  }
  /** The JSON body of a response of any status, so that a test can look at an error. @param {Parameters<typeof request>} args */
  const get = async (...args) => (await request(...args)).json();
  /**
   * The JSON body of a successful response. Any other status throws.
   * @template T
   * @param {Parameters<typeof request>} args
   * @returns {Promise<T>}
   */
  async function getOk(...args) {
    const response = await request(...args);
    if (!response.ok) throw new Error(`${args[0]}: ${await response.text()}`);
    return response.json();
  }
  /** @returns {Promise<string>} */
  const health = async () => (await get("/api/health")).status;

  return {
    ...spawned,
    url,
    get,
    getOk,
    health,
    /** @param {string} status @param {number} [timeoutMs] */
    async untilHealth(status, timeoutMs) {
      await Promise.race([until(async () => (await health()) === status, timeoutMs), ended]);
    },
    /** Resolves to the exit code. @param {NodeJS.Signals} [signal] */
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return exited;
    },
  };
}
