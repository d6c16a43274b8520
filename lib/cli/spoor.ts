#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError, Option } from "commander";
import { packageRoot } from "@/lib/config/package-root";
import { isProblem } from "@/lib/util/problem";
import { addHelp, commandHint } from "./help";
import { addSettings, configFrom } from "./options";

const USAGE_EXIT_CODE = 2;

const packageJson = readFileSync(join(packageRoot(), "package.json"), "utf8");
const { version, description }: { version: string; description: string } = JSON.parse(packageJson);

const program = addHelp(new Command("spoor")).description(description).version(version).exitOverride();

// Each command's code loads only when it runs.
async function serve(paths: string[], demo: boolean): Promise<void> {
  const { runServer } = await import("./serve");
  const config = configFrom(program, paths.length > 0);
  process.exitCode = await runServer(config, { paths, demo, dev: Boolean(program.opts().dev) });
}

addSettings(program)
  .addOption(new Option("--dev", "serve the app from its source").hideHelp())
  .argument("[path...]", "files, folders or globs to load and serve; - is standard input")
  .action((paths: string[]) => serve(paths, false));

program
  .command("ingest")
  .description("load logs into the embedded store, a cluster (--es) or a running Spoor (--to)")
  .argument("<path...>", "files, folders or globs; - is standard input")
  .action(async (paths: string[]) => {
    process.exitCode = await (await import("./ingest")).runIngest(paths, configFrom(program));
  });

program
  .command("parse")
  .description("print the events as NDJSON, and store nothing")
  .argument("<path...>", "files, folders or globs; - is standard input")
  .action(async (paths: string[]) => {
    process.exitCode = await (await import("./parse")).runParse(paths, configFrom(program));
  });

program
  .command("demo")
  .description("serve a simulated shop, live, from a throwaway store")
  .action(() => serve([], true));

program
  .command("doctor")
  .description("show what each service's logs lack, and what was detected in each index")
  .argument("[path...]", "files, folders or globs to check in place of the store")
  .action(async (paths: string[]) => {
    process.exitCode = await (await import("./doctor")).runDoctor(paths, configFrom(program));
  });

program
  .command("hash-password")
  .description("read a password from standard input, and print its hash for use in the settings")
  .action(async () => (await import("./hash-password")).runHashPassword());

// When a file reaches its size limit, the write must fail. Without this handler, a library's exit hook would end the process.
if (process.platform !== "win32") process.on("SIGXFSZ", () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && USAGE_EXIT_CODE;
  else if (isProblem(error)) {
    process.stderr.write(`spoor: ${error.message}${error.code === "no_files" ? commandHint(program) : ""}\n`);
    process.exitCode = error.code === "bad_config" ? USAGE_EXIT_CODE : 1;
  } else throw error;
}
// Next and the cluster client keep handles open, so the process exits explicitly, after flushing its output.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
