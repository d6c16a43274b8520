import { execFile, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { errorFactsOf } from "../error-facts";
import { parseStack } from "./parse";

const root = mkdtempSync(join(tmpdir(), "spoor-stacks-"));
afterAll(() => rmSync(root, { recursive: true }));

const lacks = (command) => !process.env.CI && Boolean(spawnSync(command, ["--version"]).error);
const fixture = (name) => readFileSync(new URL(`testing/fixtures/${name}`, import.meta.url), "utf8");
const factsOf = (stack) => errorFactsOf({ level: "error", service: "shop", message: "failed" }, { stack });

/** Writes the files into a release's folder, runs the command there, and gives each printed stack by its name. */
async function stacksOf(release, files, [command, ...args]) {
  const cwd = join(root, "releases", release);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const { stdout } = await promisify(execFile)(command, args, { cwd });
  const parts = stdout.split(/^=== (.*)\n/m).slice(1);
  return Object.fromEntries(parts.flatMap((name, i) => (i % 2 ? [] : [[name, parts[i + 1].trimEnd()]])));
}

/** Stacks whose names begin with the same word are one fault. `moved` is the fault whose throw site the edit changes. */
function groupsAsNamed(runs, faults, moved) {
  const hashes = (stacks) => Object.entries(stacks).map(([name, stack]) => [name.split(" ")[0], factsOf(stack).hash]);

  test("each fault is one group, and no two faults share one", () => {
    const pairs = hashes(runs.before).filter(([fault]) => fault !== "hot");
    expect([...new Map(pairs.map((pair) => [pair.join(), pair[0]])).values()]).toEqual(faults);
    expect(new Set(pairs.map(([, hash]) => hash)).size).toBe(faults.length);
  });

  test("a release with other lines, folder and counters keeps every group but the one whose throw moved", () => {
    const before = new Map(hashes(runs.before));
    expect(hashes(runs.after).flatMap(([fault, hash]) => (before.get(fault) === hash ? [] : fault))).toEqual([moved]);
  });
}

describe.skipIf(lacks("javac"))("Java", () => {
  const runs = {};
  beforeAll(async () => {
    const source = fixture("Shop.java");
    const more = `static Runnable first = () -> {};
      static Runnable second = new Runnable() { public void run() {} };
      static { Proxy.newProxyInstance(Shop.class.getClassLoader(), new Class<?>[] { Runnable.class }, (p, m, a) -> null); }`;
    const edited = source.replace("// more code goes here", more).replaceAll("checkUser", "checkMember");
    const run = async (release, text, ...args) => {
      await stacksOf(release, { "Shop.java": text }, ["javac", "-d", ".", "Shop.java"]);
      return stacksOf(release, {}, ["java", "-cp", ".", "shop.Shop", ...args]);
    };
    [runs.before, runs.after] = await Promise.all([run("1.0", source, "hot"), run("1.1", edited)]);
  });

  const faults = "coupon duplicate cart user gift tax anonymous proxy recursion reflection closing overflow cold";
  groupsAsNamed(runs, faults.split(" "), "user");

  test("the edit did renumber proxies, lambdas and anonymous classes", () => {
    for (const [name, counter] of [
      ["proxy", /\$Proxy\d+/],
      ["gift", /lambda\$giftLines\$\d+/],
      ["anonymous", /Shop\$\d+/],
    ]) {
      expect(counter.exec(runs.before[name])[0]).not.toBe(counter.exec(runs.after[name])[0]);
    }
  });

  test("suppressed exceptions and their causes stay out of the cause chain", () => {
    expect(parseStack(runs.before["closing true"]).map(({ type, suppressed }) => [type, suppressed])).toEqual([
      ["java.lang.RuntimeException", undefined],
      ["java.io.IOException", true],
      ["java.io.EOFException", true],
      ["java.lang.IllegalStateException", undefined],
    ]);
  });

  test("an exception whose stack the JVM omits keeps its type", () => {
    expect(factsOf(runs.before.hot)).toMatchObject({ basis: "message", type: "java.lang.NullPointerException" });
  });
});

describe("Node", () => {
  const runs = {};
  beforeAll(async () => {
    const source = fixture("shop.mjs");
    const client = `exports.get = (status) => new Promise((_, reject) => setTimeout(function settle() {
      reject(new Error("Request failed with status code " + status)); }));`;
    const edited = source.replace("// more code goes here", "\n\n\n").replaceAll("binOf", "shelfOf");
    const run = (release, name, text) =>
      stacksOf(release, { [name]: text, "node_modules/client/index.js": client }, [process.execPath, name]);
    [runs.before, runs.after] = await Promise.all([
      run("1.0", "shop.3f9a1c2b.mjs", source),
      run("1.1", "shop.77be01d4.mjs", edited),
    ]);
  });

  const faults =
    "price bin coupon encode file await recursion client400 client409 client504 overflow inlineName inlineTotal";
  groupsAsNamed(runs, faults.split(" "), "bin");

  test("[cause] is followed, with its code", () => {
    expect(parseStack(runs.before.encode)).toMatchObject([
      { type: "Error" },
      { type: "RangeError", code: "ERR_OUT_OF_RANGE" },
    ]);
  });
});

describe.skipIf(lacks("python3"))("Python", () => {
  const runs = {};
  beforeAll(async () => {
    const source = fixture("shop.py");
    const edited = source.replace("# more code goes here", "\n\n\n").replaceAll("bin_of", "shelf_of");
    runs.before = await stacksOf("1.0", { "shop.py": source }, ["python3", "shop.py"]);
    runs.after = await stacksOf("1.1", { "shop.py": edited }, ["python3", "shop.py"]);
  });

  groupsAsNamed(runs, ["price", "bin", "coupon", "missing", "recursion"], "bin");

  test("the chain runs from the outermost exception, though Python prints it last", () => {
    expect(parseStack(runs.before.missing).map(({ type }) => type)).toEqual(["RuntimeError", "KeyError"]);
  });
});
