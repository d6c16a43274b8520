import type { Fields } from "@/lib/event/event";
import { looksLikeAccessId } from "../extract/ids";
import type { Variable } from "./compile";

const SHORT_NAMES = new Map([
  ["rt", "request_time"],
  ["urt", "upstream_response_time"],
  ["uct", "upstream_connect_time"],
  ["uht", "upstream_header_time"],
  ["us", "upstream_status"],
  ["ustatus", "upstream_status"],
  ["uaddr", "upstream_addr"],
  ["upstream", "upstream_addr"],
  ["upstream_time", "upstream_response_time"],
  ["id", "request_id"],
  ["seq", "request_trace_seq"],
  ["xff", "http_x_forwarded_for"],
]);

/** Extras beyond this length are not made into fields, but remain in the original line. */
const MAX_LENGTH = 20_000;
const ITEM = /(?:([A-Za-z_][\w.-]{0,40})=)?(?:"([^"]*)"|\[([^\]]{0,1000})\]|([^\s,]+(?:(?:, ?| : )[^\s,]+){0,63}))/g;
const ADDRESSES = /^(?:unix:|[\w.[\]:-]{1,100}:\d+(?:$|[, ]))/;
const SECONDS = /^(?:-, )*\d+\.\d+(?:(?:, ?| : )(?:-|\d+\.\d+))*$/;
/** morgan's `:response-time ms`. Without its unit, such a number is nginx's, in seconds. */
const MILLISECONDS = /(?<=^| )(\d+(?:\.\d+)?) ?ms(?= |$)/;

/** Guesses the name of an unlabelled value, from its form and from the fields that came before it. */
function guessName(value: string, fields: Fields): string | undefined {
  if (value.length > 2000) return undefined;
  if (SECONDS.test(value)) return ["request_time", "upstream_response_time"].find((name) => !(name in fields));
  if (looksLikeAccessId(value)) return "request_id";
  if (/^(?:\d{1,3}(?:\.\d{1,3}){3}|[0-9a-f]{0,4}(?::[0-9a-f]{0,4}){2,7})(?:,|$)/i.test(value))
    return "http_x_forwarded_for";
  if (ADDRESSES.test(value)) return "upstream_addr";
  const statuses = /^[1-5]\d\d(?:(?:, ?| : )(?:-|\d{3}))*$/.test(value);
  return statuses && "upstream_response_time" in fields ? "upstream_status" : undefined;
}

/** The values that teams append to an access format: `rt=0.012 urt="0.011" rid=...`, or unlabelled times and ids. */
export const ACCESS_EXTRAS: Variable = {
  name: "extras",
  store(fields, text) {
    let unnamed = 0;
    const items = text.slice(0, MAX_LENGTH).replace(MILLISECONDS, "responseTime=$1");
    for (const [, key, quoted, bracketed, bare] of items.matchAll(ITEM)) {
      const value = quoted ?? bracketed ?? bare ?? "";
      if (value === "" || value === "-") continue;
      const stated = key === "ua" && ADDRESSES.test(value) ? "upstream_addr" : key && (SHORT_NAMES.get(key) ?? key);
      const name = stated ?? guessName(value, fields);
      fields[name && !(name in fields) ? name : `extra${++unnamed}`] = value;
    }
  },
};
