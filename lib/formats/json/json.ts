import { flatten } from "@/lib/event/flatten";
import { parseJsonObject } from "@/lib/util/json";
import type { Format } from "../format";

const STRING_OR_INVALID_TOKEN = /"(?:[^"\\]+|\\.?)*"?|-?(?:NaN|Infinity)\b|,(?= ?[}\]]|$)/gs;

/** Accepts Python's NaN and Infinity, and the trailing comma of an object that was edited or cut from an array. */
function parseRepaired(line: string): object | undefined {
  if (!/\},?$/.test(line.slice(-2))) return undefined;
  return parseJsonObject(
    line.replace(STRING_OR_INVALID_TOKEN, (text) => (text.startsWith('"') ? text : text === "," ? "" : `"${text}"`)),
  );
}

/** One object on a line: bunyan, pino, winston, ECS and any other. */
export const json: Format = {
  name: "json",
  parse(line) {
    const document = line.startsWith("{") ? (parseJsonObject(line) ?? parseRepaired(line)) : undefined;
    return document ? flatten(document) : null;
  },
};
