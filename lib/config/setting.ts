import { z } from "zod";
import { isZone } from "@/lib/time/parse";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { queryErrorOf } from "@/lib/query/syntax/parse";

export interface SettingInfo {
  /** The text in `--help`. */
  help: string;
  /** The flag's argument, such as `<url>`; empty for a switch. A secret has no flag, since `ps` shows flags to every user. */
  flag?: string;
  /** A variable that is read when the `SPOOR_*` variable is not set. */
  otherVariable?: string;
}

export const SETTING_INFO = z.registry<SettingInfo>();

/**
 * Gives a top-level key of spoor.yaml a `SPOOR_*` variable, and a flag if `info` has one. Their values are strings, which
 * the schema must accept. The registry is keyed by the schema object, so the helpers below make a new one for each use.
 */
export function setting<T extends z.ZodType>(schema: T, info: SettingInfo): T {
  SETTING_INFO.add(schema, info);
  return schema;
}

export const onOrOff = () => z.union([z.boolean(), z.stringbool()], "use true or false");

export function wholeNumber(min: number, max = Infinity) {
  const hint = max < Infinity ? `use a whole number from ${min} to ${max}` : `use a whole number, ${min} or more`;
  return z.coerce.number(hint).int(hint).min(min, hint).max(max, hint);
}

export const optionalText = () => z.string().min(1).optional();

export const zone = () => z.string().refine(isZone, "use a zone such as Europe/Berlin, UTC or UTC+8");

export const durationUnit = () => z.enum(["s", "ms", "us", "ns"], "use s, ms, us or ns");

export const httpUrl = (example: string) => z.url({ protocol: /^https?$/, error: `use a URL such as ${example}` });

/** Valid KQL. It is parsed here so that a mistake is reported when the query is saved, not when it first runs. */
export const queryTextSchema = z
  .string()
  .trim()
  .superRefine((text, context) => {
    const fault = queryErrorOf(text);
    if (fault) context.addIssue(fault.message.replace(/\.$/, ""));
  });

/** Whether `attempt` does not throw. It validates a value with its own constructor, such as `RegExp`. */
export function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** A YAML list, or comma-separated text. */
export const textList = () =>
  z.union(
    [z.array(z.string()), z.string().transform((text) => text.split(",").flatMap((item) => item.trim() || []))],
    "use a list",
  );

const PERIOD_MS = { s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS };
const PERIOD_HINT = "use a number and a unit, such as 30s, 5m, 12h or 14d";

/** `30s`, `5m`, `12h` or `14d`, as milliseconds. */
export const period = () =>
  z
    .string(PERIOD_HINT)
    .regex(/^[1-9]\d{0,5}[smhd]$/, PERIOD_HINT)
    .transform((text) => parseInt(text) * PERIOD_MS[text.at(-1) as keyof typeof PERIOD_MS]);
