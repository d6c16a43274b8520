import type { Fields } from "@/lib/event/event";
import { parseJsonObject } from "@/lib/util/json";
import { combined } from "./combined";
import type { Format, ParsedLine } from "../format";
import { morgan } from "./morgan";
import { nest } from "../node/nest";
import { levelled, timestamped } from "../generic/timestamped";

/** A quick test for a method, a path and a status in this order, which all of morgan's stock formats have. */
const MAY_BE_ACCESS = /[A-Z]{3} \/\S* (?:HTTP\/[\d.]+"? )?(?:\d{3}|-) |\[redacted/;

/** Parses a logger's message that is a whole access line, as when morgan writes through winston. */
export function parseAccessMessage(message: string): ParsedLine | undefined {
  if (!MAY_BE_ACCESS.test(message.slice(0, 8000))) return undefined;
  for (const format of [combined, morgan]) {
    const fields = format.parse(message);
    // In a file, words before the client are a virtual host. In a message, they are a sentence quoting the line.
    if (fields && !fields.server_name) return { format, fields };
  }
  return undefined;
}

const NODE_FORMATS = [timestamped, levelled, nest];

/** The access line inside a Node logger's text line, if there is one, with the time, level and ids of the header. */
export function parseAccessInText(format: Format, fields: Fields): ParsedLine | undefined {
  // This runs for every line, so the first test is cheap.
  if (!NODE_FORMATS.includes(format) || typeof fields.msg !== "string" || !fields.msg.includes(" /")) return undefined;
  const { msg, ...header } = fields;
  let message = String(msg);
  if (format === nest && header.context) message = message.replace(`[${String(header.context)}] `, "");
  // winston's `simple` format puts its other fields after the message.
  const object = message.endsWith("}") ? message.indexOf(' {"') : -1;
  if (object > 0 && parseJsonObject(message.slice(object + 1))) message = message.slice(0, object);
  const access = parseAccessMessage(message);
  return access && { format: access.format, fields: { ...header, ...access.fields } };
}
