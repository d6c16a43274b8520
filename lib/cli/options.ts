import { Option, type Command } from "commander";
import { ACCESS_SETTINGS } from "@/lib/config/access";
import { CLUSTER_SETTINGS } from "@/lib/config/cluster";
import { VARIABLE_SETTINGS, flagOf, loadConfig, type Config } from "@/lib/config/config";
import { INGEST_SETTINGS } from "@/lib/config/ingest";

const GROUPS = { "Cluster:": CLUSTER_SETTINGS, "Loading:": INGEST_SETTINGS, "Access:": ACCESS_SETTINGS };

/** Gives the program a flag for each setting that has one. The flags may come before or after a subcommand. */
export function addSettings(program: Command): Command {
  for (const [key, { flag, help }] of VARIABLE_SETTINGS) {
    if (flag === undefined) continue;
    const [heading = "Options:"] = Object.entries(GROUPS).find(([, settings]) => key in settings) ?? [];
    program.addOption(new Option(`${flagOf(key)} ${flag}`.trim(), help).helpGroup(heading));
  }
  return program.option("--config <file>", "settings file (default: spoor.yaml, if there is one)");
}

/**
 * Loads the settings. ELASTICSEARCH_URL is often set for other programs, so it is ignored when there are files to serve:
 * Spoor writes files only into a cluster that its own settings name.
 */
export function configFrom(program: Command, filesToServe = false): Config {
  return loadConfig(program.opts(), filesToServe ? { ...process.env, ELASTICSEARCH_URL: undefined } : process.env);
}
