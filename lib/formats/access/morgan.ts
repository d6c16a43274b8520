import type { Fields } from "@/lib/event/event";
import type { Format } from "../format";
import { splitLeadingId } from "../extract/ids";
import { setOnce } from "../extract/pairs";
import { ACCESS_EXTRAS } from "../patterns/access-extras";

const URL = String.raw`(\/\S*(?:(?<=\[redacted) \S+){0,20})`;
/** Only `short` has a client, and it also has the protocol. */
const CLIENT = String.raw`(?:((?:[\da-f]{0,4}:){2}\S{0,40}|[\w.-]{1,45}) (\S{1,100}) (?=\w+ .{1,8000}? HTTP\/))?`;
const START = String.raw`^${CLIENT}([A-Z]{3,7}) ${URL}(?: HTTP\/[\d.]{1,3})? (\d{3}|-)`;
const EXTRAS = String.raw`(?: (.{1,300}))?$`;
const TINY = new RegExp(String.raw`${START} (\d+|-) - ([\d.]+|-) ms${EXTRAS}`);
const DEV = new RegExp(String.raw`${START} ([\d.]+|-) ms - (\d+|-)${EXTRAS}`);
/** Ids and named values may follow a stock format. A sentence that only begins like one is no access line. */
const PROSE = /^[^"]*(?:^| )[A-Za-z]{1,15}(?: |$)/;
const NAMES = ["remote_addr", "remote_user", "method", "url", "status"];

function parseStock(line: string): Fields | null {
  const tiny = TINY.exec(line);
  const match = tiny ?? DEV.exec(line);
  const extras = match?.at(-1);
  if (!match || (extras && PROSE.test(extras))) return null;
  const fields: Fields = {};
  const names = [...NAMES, ...(tiny ? ["body_bytes_sent", "responseTime"] : ["responseTime", "body_bytes_sent"])];
  names.forEach((name, index) => setOnce(fields, name, match[index + 1]));
  if (extras) ACCESS_EXTRAS.store!(fields, extras);
  return fields;
}

/** morgan's `dev`, `tiny` and `short`, which state no time. Its `combined` and `common` are Apache's. */
export const morgan: Format = {
  name: "morgan",
  access: true,
  parse(line) {
    if (!line.includes(" ms")) return null;
    const { id, rest } = splitLeadingId(line);
    const fields = parseStock(rest);
    if (fields) setOnce(fields, "request_id", id);
    return fields ?? (rest === line ? null : parseStock(line));
  },
};
