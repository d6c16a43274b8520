import { z } from "zod";
import { isZone } from "@/lib/time/parse";
import { queryErrorOf } from "@/lib/query/syntax/parse";

export interface SettingInfo {
  /** For `--help`. */
  help: string;
  /** The flag's argument, such as `<url>`; empty for a switch. A secret has no flag, since `ps` shows those to all. */
  flag?: string;
  /** Read when the `SPOOR_*` variable is not set. */
  otherVariable?: string;
}

export const SETTING_INFO = z.registry<SettingInfo>();

/** Makes a top-level key of spoor.yaml a `SPOOR_*` variable too, and perhaps a flag. Both give text. */
export function setting<T extends z.ZodType>(schema: T, exposure: SettingInfo): T {
  SETTING_INFO.add(schema, exposure);
  return schema;
}

export const onOrOff = () => z.union([z.boolean(), z.stringbool()], "use true or false");

export const zone = () => z.string().refine(isZone, "use a zone such as Europe/Berlin, UTC or UTC+8");

export const durationUnit = () => z.enum(["s", "ms", "us", "ns"], "use s, ms, us or ns");

export const httpUrl = (example: string) => z.url({ protocol: /^https?$/, error: `use a URL such as ${example}` });

/** KQL that can be read, so that a mistake shows when it is made and not when it is first used. */
export const queryText = z
  .string()
  .trim()
  .superRefine((text, context) => {
    const fault = queryErrorOf(text);
    if (fault) context.addIssue(fault.message.replace(/\.$/, ""));
  });

/** For values that only their own constructor can judge. */
export function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** A YAML list, or text with commas. */
export const textList = () =>
  z.union(
    [z.array(z.string()), z.string().transform((text) => text.split(",").flatMap((item) => item.trim() || []))],
    "use a list",
  );

const PERIOD_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** `30s`, `5m`, `12h` or `14d`, as milliseconds. */
export const period = () =>
  z
    .string("use a number and a unit, such as 30s, 5m, 12h or 14d")
    .regex(/^[1-9]\d{0,5}[smhd]$/, "use a number and a unit, such as 30s, 5m, 12h or 14d")
    .transform((text) => parseInt(text) * PERIOD_MS[text.at(-1) as keyof typeof PERIOD_MS]);
