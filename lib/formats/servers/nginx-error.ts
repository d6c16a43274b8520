import type { Fields } from "@/lib/event/event";
import type { Format } from "../format";
import { unescapeBytes } from "../patterns/access-variables";

const LINE = /^(\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d) \[([a-z]+)\] (\d+)#(\d+): (?:\*(\d+) )?(.*)$/s;
const CONTEXT = /, (client|server|request|subrequest|upstream|host|referrer): (?:"([^"]*)"?|([^,]*))/g;
// These keys are renamed, because `server` and `host` would otherwise be taken for the machine's name.
const NAMES: Record<string, string> = { server: "server_name", host: "http_host", referrer: "http_referer" };

export const nginxError: Format = {
  name: "nginx-error",
  program: "nginx",
  multiline: true,
  parse(line) {
    const match = LINE.exec(line);
    if (!match) return null;
    const [, time = "", level = "", pid = "", tid = "", connection, rest = ""] = match;
    const contextAt = rest.indexOf(", client: ");
    const fields: Fields = { time, level, pid, tid, msg: contextAt < 0 ? rest : rest.slice(0, contextAt) };
    if (connection) fields.connection = connection;
    if (contextAt < 0) return fields;
    for (const [, key = "", quoted, bare] of rest.slice(contextAt).matchAll(CONTEXT)) {
      const value = quoted ?? bare;
      if (value) fields[NAMES[key] ?? key] = unescapeBytes(value);
    }
    return fields;
  },
};
