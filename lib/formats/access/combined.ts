import type { Fields } from "@/lib/event/event";
import { parseLevel } from "@/lib/event/levels";
import type { Format } from "../format";
import { splitLeadingId } from "../extract/ids";
import { setOnce } from "../extract/pairs";
import { compileNginxPattern } from "../patterns/nginx-pattern";

const COMMON = '[$time_local] "$request" $status $body_bytes_sent';
const parseCombined = compileNginxPattern(`${COMMON} "$http_referer" "$http_user_agent"`);
const parseCommon = compileNginxPattern(COMMON);

const MAX_PREFIX_LENGTH = 1000;
const USUAL_PREFIX = /^([^\s",]+) - ([^\s"]+)$/;
/** One item before the time: a quoted text, a redacted value, or a word or a list of words separated by commas. */
const ITEM = /"[^"]*"|\[redacted \w+\]|[^\s,]+(?: ?, ?[^\s,]+)*/g;
const ADDRESS = /^(?:\d{1,3}(?:\.\d{1,3}){3}|[\da-f]{0,4}:[\da-f:.]+|unix:|unknown)(?:$|[ ,%:])/i;
const MAX_ITEMS = 6;

/** Parses the text before the time: the client and user, and perhaps an id, a virtual host or forwarded-for list. */
function parsePrefix(written: string, fields: Fields): boolean {
  const usual = USUAL_PREFIX.exec(written);
  if (usual) {
    setOnce(fields, "remote_addr", usual[1]);
    setOnce(fields, "remote_user", usual[2]);
    return true;
  }
  const { id, rest: prefix } = splitLeadingId(written);
  setOnce(fields, "request_id", id);
  const items = (prefix.match(ITEM) ?? []).map((item) =>
    item.replace(/^["[(](?!redacted)|(?<!redacted \w+)["\])]$/g, ""),
  );
  // A time or a level before the client means that a logger has put its own header on the line.
  if (!items.length || items.length > MAX_ITEMS || /(?:^|[\sT[])\d\d:\d\d:\d\d(?![:\da-f])/.test(prefix)) return false;
  if (items.length > 3 && parseLevel(items[0]!.replace(/\W+$/, ""))) return false;
  const [logname, user] = items.length > 2 ? items.splice(-2) : [];
  const client = items.findLastIndex((item) => ADDRESS.test(item));
  setOnce(fields, "remote_addr", items.splice(Math.max(0, client), 1)[0]);
  for (const item of items) setOnce(fields, ADDRESS.test(item) ? "http_x_forwarded_for" : "server_name", item);
  setOnce(fields, "remote_logname", logname);
  setOnce(fields, "remote_user", user);
  return true;
}

/** `combined` and `common`, as nginx, Apache, Tomcat and morgan write them. */
export const combined: Format = {
  name: "combined",
  program: "nginx",
  access: true,
  parse(line) {
    const timeEnd = line.indexOf('] "');
    const timeStart = timeEnd < 0 || timeEnd > MAX_PREFIX_LENGTH ? -1 : line.lastIndexOf(" [", timeEnd);
    if (timeStart < 0) return null;
    const rest = line.slice(timeStart + 1);
    const fields = parseCombined(rest) ?? parseCommon(rest);
    return fields && parsePrefix(line.slice(0, timeStart), fields) ? fields : null;
  },
};
