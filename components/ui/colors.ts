import type { Level } from "@/lib/event/levels";
import { readPreference, writePreference } from "./browser";

const SERIES_COLOR_COUNT = 10;
const MAX_REMEMBERED = 200;

export const seriesColor = (index: number): string => `var(--series-${index % SERIES_COLOR_COUNT})`;
export const levelColor = (level: Level | undefined): string => `var(--level-${level ?? "debug"})`;

let seen: string[] | undefined;

/**
 * A service's colour, the same in every view. Colours are assigned in the order that this browser first saw the
 * services. With a hash of the name, two of six services would share a colour more often than not.
 */
export function serviceColor(service: string): string {
  if (typeof window === "undefined") return "var(--line-strong)";
  seen ??= readPreference<string[]>("services") ?? [];
  if (!seen.includes(service)) {
    seen.push(service);
    writePreference("services", seen.slice(0, MAX_REMEMBERED));
  }
  return seriesColor(seen.indexOf(service));
}
