import { Option, type Command } from "commander";
import { ACCESS_SETTINGS } from "@/lib/config/access";
import { CLUSTER_SETTINGS } from "@/lib/config/cluster";
import { VARIABLE_SETTINGS, flagOf, loadConfig, type Config } from "@/lib/config/config";
import { INGEST_SETTINGS } from "@/lib/config/ingest";

const GROUPS = { "Cluster:": CLUSTER_SETTINGS, "Loading:": INGEST_SETTINGS, "Access:": ACCESS_SETTINGS };

/** Gives the program a flag for each setting that has one. They are read wherever they stand, before a subcommand or after. */
export function addSettings(program: Command): Command {
  for (const [key, { flag, help }] of VARIABLE_SETTINGS) {
    if (flag === undefined) continue;
    const [heading = "Options:"] = Object.entries(GROUPS).find(([, settings]) => key in settings) ?? [];
    program.addOption(new Option(`${flagOf(key)} ${flag}`.trim(), help).helpGroup(heading));
  }
  return program.option("--config <file>", "settings file (default: spoor.yaml, if there is one)");
}

/**
 * ELASTICSEARCH_URL is often set for other programs. With `filesToServe`, it must not make Spoor write those files
 * into that cluster; only a cluster that was named to Spoor itself may.
 */
export function configFrom(program: Command, filesToServe = false): Config {
  return loadConfig(program.opts(), filesToServe ? { ...process.env, ELASTICSEARCH_URL: undefined } : process.env);
}
