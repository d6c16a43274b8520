import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { closest, distance } from "fastest-levenshtein";
import { parse as parseYaml } from "yaml";
import { z } from "zod";
import { isObject } from "@/lib/util/json";
import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import { ACCESS_SETTINGS } from "./access";
import { ALERT_SETTINGS } from "./alerts";
import { CLUSTER_SETTINGS } from "./cluster";
import { INGEST_SETTINGS } from "./ingest";
import { SERVER_SETTINGS } from "./server";
import { SETTING_INFO, type SettingInfo } from "./setting";

const configSchema = z.strictObject({
  ...SERVER_SETTINGS,
  ...CLUSTER_SETTINGS,
  ...INGEST_SETTINGS,
  ...ACCESS_SETTINGS,
  ...ALERT_SETTINGS,
});

export type Config = z.output<typeof configSchema>;
type Values = Record<string, unknown>;

export const SETTING_KEYS = Object.keys(configSchema.shape);

export const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
const variableOf = (key: string): string => `SPOOR_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;

/** The settings that have a `SPOOR_*` variable. Some of them have a flag too. */
export const VARIABLE_SETTINGS: [string, SettingInfo][] = Object.entries(configSchema.shape).flatMap(
  ([key, schema]) => {
    const info = SETTING_INFO.get(schema);
    return info ? [[key, info]] : [];
  },
);

const configError = (message: string): Problem => new Problem("bad_config", message);

function readFile(path: string): Values {
  let parsed: unknown;
  try {
    // Pretty errors are off because they quote the line, which may hold a password.
    parsed = parseYaml(readFileSync(path, "utf8"), { prettyErrors: false }) ?? {};
  } catch (error) {
    if (codeOf(error) === "ENOENT") throw configError(`There is no configuration file at ${path}.`);
    if (codeOf(error) === "EISDIR") throw configError(`${path} is a folder. Name the configuration file itself.`);
    const offset = (error as { pos?: number[] }).pos?.[0];
    const line = offset === undefined ? "" : `, line ${readFileSync(path, "utf8").slice(0, offset).split("\n").length}`;
    throw configError(`${path}${line}: ${messageOf(error)}.`);
  }
  if (!isObject(parsed)) throw configError(`${path} must hold keys and values, such as “port: 5680”.`);
  return parsed;
}

function describeIssue(issue: z.core.$ZodIssue, origins: Map<string, string>, file: string): string {
  const path = issue.path.join(".");
  if (issue.code !== "unrecognized_keys")
    return `${origins.get(String(issue.path[0])) ?? `${path} in ${file}`}: ${issue.message}.`;
  const [key = ""] = issue.keys;
  const nearest = closest(key, SETTING_KEYS);
  const hint =
    !path && distance(key, nearest) <= 3 ? `Did you mean ${nearest}?` : "docs/configuration.md lists them all.";
  return `${path && `${path}.`}${key} in ${file} is not a setting. ${hint}`;
}

/** Validates settings and fills in the defaults. For error messages, `origins` names the flag or variable that set a key. */
export function configOf(values: Values, origins = new Map<string, string>(), file = "spoor.yaml"): Config {
  const result = configSchema.safeParse(values);
  if (!result.success)
    throw configError(result.error.issues.map((issue) => describeIssue(issue, origins, file)).join("\n"));
  return { ...result.data, dataDir: resolve(result.data.dataDir) };
}

/** Flags override variables, which override the file. */
export function loadConfig(flags: Values, env: Record<string, string | undefined> = process.env): Config {
  const named = (flags.config as string | undefined) ?? (env.SPOOR_CONFIG || undefined);
  const file = named ?? "spoor.yaml";
  const values = named || existsSync(file) ? readFile(file) : {};
  const origins = new Map<string, string>();
  for (const [key, { otherVariable }] of VARIABLE_SETTINGS) {
    const variable = [variableOf(key), otherVariable].find((name) => name && env[name]);
    if (flags[key] === undefined && !variable) continue;
    values[key] = flags[key] ?? env[variable!];
    origins.set(key, flags[key] === undefined ? variable! : flagOf(key));
  }
  return configOf(values, origins, file);
}
