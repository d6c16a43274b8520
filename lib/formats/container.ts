import type { Fields } from "@/lib/event/event";
import { flatten } from "@/lib/event/fields";
import { parseJsonObject } from "@/lib/event/json";

export interface ContainerLine {
  text: string;
  /** The rest of the line is in the next one. */
  partial: boolean;
  envelope: Fields;
}

const CRI = /^(\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-]\d\d:\d\d)) (stdout|stderr) ([FP])(?::\S*)?(?: |$)/;
const DOCKER_KEYS = new Set(["log", "stream", "time", "attrs"]);

/** The line inside a line of Docker's json-file driver or of a CRI runtime. */
export function unwrapContainerLine(line: string): ContainerLine | undefined {
  if (line.startsWith("{")) {
    const isDocker = /^\{ ?"(?:log|stream)"|^\{ ?"time": ?"[^"]{1,40}", ?"(?:log|stream)"/.test(line);
    const document = isDocker ? parseJsonObject(line) : undefined;
    if (!document || !Object.keys(document).every((key) => DOCKER_KEYS.has(key))) return undefined;
    const { log, ...envelope } = document;
    if (typeof log !== "string") return undefined;
    return { text: log, partial: !log.endsWith("\n"), envelope: flatten(envelope) };
  }
  const match = line[10] === "T" ? CRI.exec(line) : null;
  if (!match) return undefined;
  const envelope = { time: match[1]!, stream: match[2]! };
  return { text: line.slice(match[0].length), partial: match[3] === "P", envelope };
}
