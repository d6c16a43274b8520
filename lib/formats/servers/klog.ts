import type { Fields } from "@/lib/event/event";
import type { Format } from "../format";
import { extractFields } from "../extract/pairs";

const LINE = /^([IWEF])(0[1-9]|1[0-2])(\d\d) (\d\d:\d\d:\d\d\.\d{3,9}) {1,8}(\d+) ([^\s\]]{1,200})\] ?(.*)$/s;
const LEVELS: Record<string, string> = { I: "info", W: "warn", E: "error", F: "fatal" };

/** The lines of Kubernetes' own programs, ingress-nginx among them. They state no year. */
export const klog: Format = {
  name: "klog",
  multiline: true,
  parse(line) {
    const [, letter, month, day, clock, pid = "", file = "", msg = ""] = LINE.exec(line) ?? [];
    if (!letter) return null;
    const monthName = "JanFebMarAprMayJunJulAugSepOctNovDec".slice(Number(month) * 3 - 3, Number(month) * 3);
    const fields: Fields = { time: `${monthName} ${day} ${clock}`, level: LEVELS[letter]!, pid, file, msg };
    extractFields(fields, msg);
    return fields;
  },
};
