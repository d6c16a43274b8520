// What needs more than the one search server of npm test: the other three, the real logs, and faults.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { canRunEngines, DEFAULT_ENGINE, ENGINES, startEngine } from "../scripts/engines.mjs";
import { COMMAND } from "../scripts/launch.mjs";
import { ROOT, say } from "../scripts/shell.mjs";
import { CAPTURE, score, scratchFolder, SHARED, withSpoor } from "./serve.mjs";

const STORE_TESTS = "lib/store/elasticsearch";
const failed = [];

async function check(name, work) {
  const began = Date.now();
  say(`-- ${name}`);
  const ok = await Promise.resolve()
    .then(work)
    .catch((error) => say(String(error)));
  say(`-- ${name}: ${ok ? "passed" : "FAILED"} in ${Math.round((Date.now() - began) / 1000)} s`);
  if (!ok) failed.push(name);
}

function node(args, env) {
  return (
    spawnSync(process.execPath, args, { cwd: ROOT, stdio: "inherit", env: { ...process.env, ...env } }).status === 0
  );
}

const vitest = (args, env) =>
  node([join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--project", "cluster", ...args], env);

async function withEngine(name, work) {
  const { ok, reason } = canRunEngines(name);
  if (!ok) throw new Error(reason);
  const { url, stop } = await startEngine(name);
  return Promise.resolve(url).then(work).finally(stop);
}

/** Scores what `load` puts on the cluster, served with no configuration, and leaves the cluster empty again. */
async function scoreLoaded(url, load) {
  try {
    return node(load) && (await withSpoor(["--es", url], score));
  } finally {
    const { indices } = await (await fetch(`${url}/_resolve/index/*`)).json();
    for (const { name } of indices) await fetch(`${url}/${name}`, { method: "DELETE" });
  }
}

await check(`the real logs on ${DEFAULT_ENGINE}`, () =>
  withEngine(DEFAULT_ENGINE, async (url) => {
    const ingest = [
      COMMAND,
      "ingest",
      join(CAPTURE, "logs"),
      "--es",
      url,
      "--tz",
      "UTC",
      "--data-dir",
      scratchFolder(),
    ];
    await check("loaded by spoor ingest", () => scoreLoaded(url, ingest));
    for (const layout of ["raw", "fields"]) {
      await check(`shipped as ${layout}`, () =>
        scoreLoaded(url, [join(SHARED, "load-as-shipped.mjs"), CAPTURE, url, layout]),
      );
    }
    return vitest([`${STORE_TESTS}/conformance`], { SPOOR_TEST_ES_URL: url });
  }),
);
for (const name of Object.keys(ENGINES).filter((engine) => engine !== DEFAULT_ENGINE)) {
  await check(`the store on ${name}`, () =>
    withEngine(name, (url) => vitest([STORE_TESTS], { SPOOR_TEST_ES_URL: url })),
  );
}
await check("security and faults", () =>
  vitest([`${STORE_TESTS}/slow`, "--no-file-parallelism"], { SPOOR_TEST_SLOW: "1" }),
);

if (failed.length) say(`Failed: ${failed.join("; ")}`);
process.exitCode = failed.length ? 1 : 0;
