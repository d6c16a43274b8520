import { TIME_SHAPE } from "@/lib/time/text";
import { fieldsOfGroups } from "../extract/pairs";
import type { Format } from "../format";

const CUSTOM = new RegExp(String.raw`^\[(${TIME_SHAPE})\]\[(\d+)\]\[([^\]]*)\]\[([^\]]*)\] ?(.*)$`, "s");
const CUSTOM_WITH_URL = new RegExp(String.raw`^\[(${TIME_SHAPE})\] \[(\d+)\] \[(\S*)\](?: (.*))?$`, "s");
const DEFAULT = new RegExp(String.raw`^(${TIME_SHAPE}) (DEBUG|INFO|WARN|ERROR) (\d+) (?!--- )(.*)$`, "s");
const REQUEST_CONTEXT = /^\[([^/\]]*)\/([^/\]]*)\/([^/\]]*)\/([\d.]+)ms ([A-Z]+) (\S*)\](?: (.*))?$/s;

/** `[time][pid][traceId][userId] message`, and `[time] [pid] [url] message`. */
export const eggCustom: Format = {
  name: "egg",
  multiline: true,
  parse(line) {
    const match = CUSTOM.exec(line);
    if (match) return fieldsOfGroups(["time", "pid", "traceId", "userId", "msg"], match.slice(1));
    const withUrl = CUSTOM_WITH_URL.exec(line);
    return withUrl && fieldsOfGroups(["time", "pid", "url", "msg"], withUrl.slice(1));
  },
};

/** `time LEVEL pid [user/ip/traceId/12ms GET /url] message`. Outside a request, the bracket is absent. */
export const eggDefault: Format = {
  name: "egg-default",
  multiline: true,
  parse(line) {
    const match = DEFAULT.exec(line);
    if (!match) return null;
    const context = REQUEST_CONTEXT.exec(match[4]!);
    if (!context) return fieldsOfGroups(["time", "level", "pid", "msg"], match.slice(1));
    const names = ["time", "level", "pid", "userId", "ip", "traceId", "sinceStartMs", "method", "url", "msg"];
    return fieldsOfGroups(names, [...match.slice(1, 4), ...context.slice(1)]);
  },
};
