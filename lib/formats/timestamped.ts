import type { Fields } from "@/lib/event/event";
import { readLevel } from "@/lib/event/levels";
import { TIME_SHAPE } from "@/lib/event/times";
import type { Format } from "./format";

const START = new RegExp(String.raw`^\[?(${TIME_SHAPE})\]?(?![\w:])[\s|:-]*(.*)$`, "s");
const LEVEL = /^((?:\[[^\]]{0,120}\]\s*){0,3}?)\[?\s{0,4}([A-Za-z]{3,11})\s{0,4}(?:\]|[\s:|]|$)[\s|:-]*/;
const ID = /\b(?:request_?id|req_?id|rid|trace_?id|x-request-id)[=:] ?"?([\w.-]{6,128})/i;

/** Any line that begins with a time, and perhaps a level: the last resort before plain text. */
export const timestamped: Format = {
  name: "timestamped",
  multiline: true,
  read(line) {
    const [, time, rest = ""] = START.exec(line) ?? [];
    if (!time) return null;
    const fields: Fields = { time, msg: rest };
    const match = LEVEL.exec(rest);
    const label = match?.[2] ?? "";
    // "Error connecting to..." is prose: a level is in capitals or set off by a mark.
    if (
      match &&
      readLevel(label) &&
      (label === label.toUpperCase() || /[\]:|]/.test(match[0].slice(match[1]!.length)))
    ) {
      fields.level = label;
      fields.msg = match[1] + rest.slice(match[0].length);
    }
    const id = ID.exec(rest.slice(0, 2000))?.[1];
    if (id) fields.requestId = id.replace(/\.$/, "");
    return fields;
  },
};
