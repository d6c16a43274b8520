import type { Fields } from "@/lib/event/event";
import type { Format } from "../format";
import { splitLeadingId } from "../extract/ids";
import { fieldsOfGroups, setOnce } from "../extract/pairs";
import { ACCESS_EXTRAS } from "../patterns/access-extras";

const URL = String.raw`(\/\S*(?:(?<=\[redacted) \S+){0,20})`;
/** Only the `short` format begins with the client, and only it has the protocol, which the look-ahead requires. */
const CLIENT = String.raw`(?:((?:[\da-f]{0,4}:){2}\S{0,40}|[\w.-]{1,45}) (\S{1,100}) (?=\w+ .{1,8000}? HTTP\/))?`;
const START = String.raw`^${CLIENT}([A-Z]{3,7}) ${URL}(?: HTTP\/[\d.]{1,3})? (\d{3}|-)`;
const EXTRAS = String.raw`(?: (.{1,300}))?$`;
const TINY = new RegExp(String.raw`${START} (\d+|-) - ([\d.]+|-) ms${EXTRAS}`);
const DEV = new RegExp(String.raw`${START} ([\d.]+|-) ms - (\d+|-)${EXTRAS}`);
/** Ids and named values may follow a stock format, but plain words mean that the line is a sentence. */
const PROSE = /^[^"]*(?:^| )[A-Za-z]{1,15}(?: |$)/;
const NAMES = ["remote_addr", "remote_user", "method", "url", "status"];

function parseStock(line: string): Fields | null {
  const tiny = TINY.exec(line);
  const match = tiny ?? DEV.exec(line);
  const extras = match?.at(-1);
  if (!match || (extras && PROSE.test(extras))) return null;
  const names = [...NAMES, ...(tiny ? ["body_bytes_sent", "responseTime"] : ["responseTime", "body_bytes_sent"])];
  const fields = fieldsOfGroups(names, match.slice(1));
  if (extras) ACCESS_EXTRAS.store!(fields, extras);
  return fields;
}

/** morgan's `dev`, `tiny` and `short` formats, which have no time. The format `combined` parses its other two. */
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
