import type { Fields } from "@/lib/event/event";
import type { Format } from "./format";
import { setOnce } from "./pairs";

const URL = String.raw`(\/\S*(?:(?<=\[redacted) \S+){0,20})`;
const START = String.raw`^(?:(\S{2,45}) (\S{1,100}) )?([A-Z]{3,7}) ${URL}(?: HTTP\/[\d.]{1,3})? (\d{3}|-)`;
const TINY = new RegExp(String.raw`${START} (\d+|-) - ([\d.]+|-) ms$`);
const DEV = new RegExp(String.raw`${START} ([\d.]+|-) ms - (\d+|-)$`);
const NAMES = ["remote_addr", "remote_user", "method", "url", "status"];

/** morgan's `dev`, `tiny` and `short`, which state no time. Its `combined` and `common` are Apache's. */
export const morgan: Format = {
  name: "morgan",
  access: true,
  read(line) {
    if (!line.includes(" ms")) return null;
    const tiny = TINY.exec(line);
    const match = tiny ?? DEV.exec(line);
    if (!match) return null;
    const fields: Fields = {};
    const names = [...NAMES, ...(tiny ? ["body_bytes_sent", "responseTime"] : ["responseTime", "body_bytes_sent"])];
    names.forEach((name, index) => setOnce(fields, name, match[index + 1]));
    return fields;
  },
};
