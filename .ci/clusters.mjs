// The checks on search servers that are too slow for `npm test`: the captures, the pages, the other three servers,
// and faults.
//   node .ci/clusters.mjs [PART...]
import { join } from "node:path";
import { ensureChromium } from "../testing/chromium.mjs";
import { deleteIndices } from "../testing/cluster.mjs";
import { DEFAULT_ENGINE, ENGINES } from "../testing/engine-install.mjs";
import { startEngine } from "../testing/engines.mjs";
import { runSpoor } from "../testing/spoor.mjs";
import { CAPTURES, score, SHARED } from "./captures.mjs";
import { runNode, selectedKeys, step, withSpoor } from "./job.mjs";

const STORE_TESTS = "lib/store/elasticsearch";

const vitest = (args, env) => runNode(["node_modules/vitest/vitest.mjs", "run", "--project", "cluster", ...args], env);

async function withEngine(name, work) {
  const { url, stop } = await startEngine(name);
  try {
    await work(url);
  } finally {
    await stop();
  }
}

/**
 * Scores a capture that `load` puts on the cluster, and then empties the cluster.
 * Spoor is given no index pattern, so it reads every index, and the capture needs the cluster to itself.
 */
async function scoreOnCluster(capture, url, load) {
  try {
    await load();
    await withSpoor(["--es", url, "--tz", capture.zone], (spoor) => score(capture, spoor));
  } finally {
    await deleteIndices("", url);
  }
}

function scoreIngested(name, url) {
  const { logs, zone } = CAPTURES[name];
  async function ingest() {
    const { code, stdout, stderr } = await runSpoor(["ingest", logs, "--es", url, "--tz", zone]);
    process.stdout.write(stdout + stderr);
    if (code !== 0) throw new Error(`spoor ingest ended with ${code}.`);
  }
  return step(`${name}, loaded by spoor ingest`, () => scoreOnCluster(CAPTURES[name], url, ingest));
}

/** The layout `raw` is how plain Filebeat stores lines, and `fields` is how Logstash stores them after parsing. */
function scoreShipped(name, layout, url) {
  const ship = () => runNode([join(SHARED, "load-as-shipped.mjs"), CAPTURES[name].folder, url, layout]);
  return step(`${name}, shipped as ${layout}`, () => scoreOnCluster(CAPTURES[name], url, ship));
}

const runStoreTests = (name, path, url) => step(`${path} on ${name}`, () => vitest([path], { SPOOR_TEST_ES_URL: url }));

async function runBrowserTests(url) {
  if (!ensureChromium()) throw new Error("Install Chromium, or name one in SPOOR_TEST_CHROMIUM.");
  // Each worker loads its own copy of the shop, and other jobs keep the other cores busy.
  await runNode(["node_modules/@playwright/test/cli.js", "test", "--project=cluster", "--workers=1"], {
    SPOOR_TEST_ES_URL: url,
  });
}

/** Each part starts its own servers, so that the parts can run side by side. */
const PARTS = {
  raw: () =>
    withEngine(DEFAULT_ENGINE, async (url) => {
      await scoreShipped("a", "raw", url);
      await scoreShipped("defaults", "raw", url);
    }),
  parsed: () =>
    withEngine(DEFAULT_ENGINE, async (url) => {
      await scoreIngested("a", url);
      await scoreShipped("a", "fields", url);
      await runStoreTests(DEFAULT_ENGINE, `${STORE_TESTS}/conformance`, url);
    }),
  browser: () =>
    withEngine(DEFAULT_ENGINE, (url) => step("the browser tests on a cluster", () => runBrowserTests(url))),
  faults: () =>
    step("security and faults", () =>
      vitest([`${STORE_TESTS}/slow`, "--no-file-parallelism"], { SPOOR_TEST_SLOW: "1" }),
    ),
};
for (const name of Object.keys(ENGINES).filter((engine) => engine !== DEFAULT_ENGINE)) {
  PARTS[name] = () => withEngine(name, (url) => runStoreTests(name, STORE_TESTS, url));
}

for (const name of selectedKeys(PARTS)) await PARTS[name]();
