// What needs more than the one search server of npm test: the other three, the real logs, and faults.
import { join } from "node:path";
import { canRunEngines, DEFAULT_ENGINE, ENGINES, startEngine } from "../testing/engines.mjs";
import { ROOT } from "../scripts/shell.mjs";
import { check, node, sideBySide } from "./checks.mjs";
import { tempFolder } from "../testing/temp.mjs";
import { CAPTURES, score, SHARED, withSpoor } from "./serve.mjs";

const STORE_TESTS = "lib/store/elasticsearch";

const vitest = (args, env) =>
  node([join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--project", "cluster", ...args], env);

async function withEngine(name, work) {
  const { ok, reason } = canRunEngines(name);
  if (!ok) throw new Error(reason);
  const { url, stop } = await startEngine(name);
  return Promise.resolve(url).then(work).finally(stop);
}

/** Scores what `load` puts on the cluster, served with no configuration but its zone, and leaves the cluster empty again. */
async function scoreLoaded(capture, url, load) {
  try {
    return (await node(load)) && (await withSpoor(["--es", url, "--tz", capture.zone], (at) => score(capture, at)));
  } finally {
    const { indices } = await (await fetch(`${url}/_resolve/index/*`)).json();
    for (const { name } of indices) await fetch(`${url}/${name}`, { method: "DELETE" });
  }
}

function checkIngested(name, url) {
  const { logs, zone } = CAPTURES[name];
  const ingest = ["dist/spoor.js", "ingest", logs, "--es", url, "--tz", zone, "--data-dir", tempFolder()];
  return check(`${name}, loaded by spoor ingest`, () => scoreLoaded(CAPTURES[name], url, ingest));
}

function checkShipped(name, layout, url) {
  const ship = [join(SHARED, "load-as-shipped.mjs"), CAPTURES[name].folder, url, layout];
  return check(`${name}, shipped as ${layout}`, () => scoreLoaded(CAPTURES[name], url, ship));
}

// Spoor is given no index to read, so captures that are scored at the same time need a cluster each.
await check(`the real logs on ${DEFAULT_ENGINE}`, () =>
  withEngine(DEFAULT_ENGINE, async (url) => {
    await withEngine(DEFAULT_ENGINE, (otherUrl) =>
      sideBySide(
        () => checkIngested("a", url).then(() => checkShipped("a", "fields", url)),
        () => checkShipped("a", "raw", otherUrl).then(() => checkShipped("defaults", "raw", otherUrl)),
      ),
    );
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
