import type { Fields } from "@/lib/event/event";
import { TIME_SHAPE } from "@/lib/time/text";
import type { Format } from "../format";

const CUSTOM = new RegExp(String.raw`^\[(${TIME_SHAPE})\]\[(\d+)\]\[([^\]]*)\]\[([^\]]*)\] ?(.*)$`, "s");
const CUSTOM_WITH_URL = new RegExp(String.raw`^\[(${TIME_SHAPE})\] \[(\d+)\] \[(\S*)\](?: (.*))?$`, "s");
const DEFAULT = new RegExp(String.raw`^(${TIME_SHAPE}) (DEBUG|INFO|WARN|ERROR) (\d+) (?!--- )(.*)$`, "s");
const REQUEST_CONTEXT = /^\[([^/\]]*)\/([^/\]]*)\/([^/\]]*)\/([\d.]+)ms ([A-Z]+) (\S*)\](?: (.*))?$/s;

function named(names: string[], values: (string | undefined)[]): Fields {
  const fields: Fields = {};
  names.forEach((name, index) => {
    const value = values[index];
    if (value && value !== "-") fields[name] = value;
  });
  return fields;
}

export const eggCustom: Format = {
  name: "egg",
  multiline: true,
  parse(line) {
    const match = CUSTOM.exec(line);
    if (match) return named(["time", "pid", "traceId", "userId", "msg"], match.slice(1));
    const withUrl = CUSTOM_WITH_URL.exec(line);
    return withUrl && named(["time", "pid", "url", "msg"], withUrl.slice(1));
  },
};

export const eggDefault: Format = {
  name: "egg-default",
  multiline: true,
  parse(line) {
    const match = DEFAULT.exec(line);
    if (!match) return null;
    const context = REQUEST_CONTEXT.exec(match[4]!);
    if (!context) return named(["time", "level", "pid", "msg"], match.slice(1));
    const names = ["time", "level", "pid", "userId", "ip", "traceId", "sinceStartMs", "method", "url", "msg"];
    return named(names, [...match.slice(1, 4), ...context.slice(1)]);
  },
};
