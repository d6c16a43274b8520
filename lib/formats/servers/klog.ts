import type { Fields } from "@/lib/event/event";
import { monthAbbreviation } from "@/lib/time/text";
import type { Format } from "../format";
import { extractFields } from "../extract/pairs";

const LINE = /^([IWEF])(0[1-9]|1[0-2])(\d\d) (\d\d:\d\d:\d\d\.\d{3,9}) {1,8}(\d+) ([^\s\]]{1,200})\] ?(.*)$/s;
const LEVELS: Record<string, string> = { I: "info", W: "warn", E: "error", F: "fatal" };

/** The format of Kubernetes' own programs and of ingress-nginx. Its times have no year. */
export const klog: Format = {
  name: "klog",
  multiline: true,
  parse(line) {
    const [, letter, month, day, time, pid = "", file = "", msg = ""] = LINE.exec(line) ?? [];
    if (!letter) return null;
    const fields: Fields = {
      time: `${monthAbbreviation(Number(month))} ${day} ${time}`,
      level: LEVELS[letter]!,
      pid,
      file,
      msg,
    };
    extractFields(fields, msg);
    return fields;
  },
};
