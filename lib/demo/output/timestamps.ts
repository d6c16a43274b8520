import { DateTime } from "luxon";
import { MINUTE_MS } from "@/lib/time/units";

const MAX_CACHED_MINUTES = 10;

/**
 * Makes a formatter from a Luxon pattern in which `'{s}'` and `'{ms}'` stand for the seconds and milliseconds.
 * Luxon is the costliest part of writing a line, so it runs only once for each minute.
 */
function formatterOf(pattern: string, zone: string): (time: number) => string {
  const minutes = new Map<number, string>();
  return (time) => {
    const minute = Math.floor(time / MINUTE_MS);
    let text = minutes.get(minute);
    if (!text) {
      if (minutes.size > MAX_CACHED_MINUTES) minutes.clear();
      text = DateTime.fromMillis(time, { zone, locale: "en-US" }).toFormat(pattern).replace("+00:00", "Z");
      minutes.set(minute, text);
    }
    const seconds = String(Math.floor(time / 1000) % 60).padStart(2, "0");
    return text.replace("{s}", seconds).replace("{ms}", String(time % 1000).padStart(3, "0"));
  };
}

/** A formatter for each timestamp layout that the shop's services use. */
export const timestampsIn = (zone: string) => ({
  iso: formatterOf("yyyy-MM-dd'T'HH:mm:'{s}.{ms}'ZZ", "UTC"),
  isoInZone: formatterOf("yyyy-MM-dd'T'HH:mm:'{s}.{ms}'ZZ", zone),
  local: formatterOf("yyyy-MM-dd HH:mm:'{s}.{ms}'", zone),
  logback: formatterOf("yyyy-MM-dd/HH:mm:'{s}.{ms}'", zone),
  tomcatAccess: formatterOf("yyyy-MM-dd HH:mm:'{s}'", zone),
  nginxError: formatterOf("yyyy/MM/dd HH:mm:'{s}'", zone),
  nginxAccess: formatterOf("dd/LLL/yyyy:HH:mm:'{s}' ZZZ", zone),
});
