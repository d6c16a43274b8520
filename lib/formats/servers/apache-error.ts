import type { Format } from "../format";
import { fieldsOfGroups } from "../extract/pairs";

const LINE =
  /^\[([A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d [\d:.]{8,15} \d{4})\] \[(?:([\w-]{0,40}):)?([a-z]{3,6})\d?\] (?:\[pid (\d+)(?::tid (\d+))?\] )?(?:\[client ([^\]]{1,60})\] )?(.*)$/s;
const NAMES = ["time", "module", "level", "pid", "tid", "client", "msg"];

/** The error log of Apache httpd 2.2 and 2.4. */
export const apacheError: Format = {
  name: "apache-error",
  program: "apache",
  multiline: true,
  parse(line) {
    const match = LINE.exec(line);
    return match && fieldsOfGroups(NAMES, match.slice(1));
  },
};
