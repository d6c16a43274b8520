import type { Fields } from "@/lib/event/event";
import { parseJsonObject } from "@/lib/util/json";
import { combined } from "./combined";
import type { Format } from "../format";
import { morgan } from "./morgan";
import { nest } from "../node/nest";
import { levelled, timestamped } from "../generic/timestamped";

/** Every stock format has a method, a path and a status in this order, and few other messages do. */
const MAY_BE_ACCESS = /[A-Z]{3} \/\S* (?:HTTP\/[\d.]+"? )?(?:\d{3}|-) |\[redacted/;

/** Reads a logger's message that is a whole line of morgan's, as when morgan writes through winston. */
export function parseAccessMessage(message: string): { format: Format; fields: Fields } | undefined {
  if (!MAY_BE_ACCESS.test(message.slice(0, 8000))) return undefined;
  for (const format of [combined, morgan]) {
    const fields = format.parse(message);
    // Words before the client would be a virtual host in a file. In a message they are a sentence that quotes a line.
    if (fields && !fields.server_name) return { format, fields };
  }
  return undefined;
}

const NODE_FORMATS = [timestamped, levelled, nest];

/** The access line in a text logger's line, with the header's time, level and ids. */
export function parseAccessInText(format: Format, { msg, ...header }: Fields): ReturnType<typeof parseAccessMessage> {
  let message = String(msg);
  if (format === nest && header.context) message = message.replace(`[${String(header.context)}] `, "");
  // winston's `simple` format puts its other fields after the message.
  const object = message.endsWith("}") ? message.indexOf(' {"') : -1;
  if (object > 0 && parseJsonObject(message.slice(object + 1))) message = message.slice(0, object);
  const access = parseAccessMessage(message);
  return access && { format: access.format, fields: { ...header, ...access.fields } };
}

/** Whether a text logger's line is worth a closer look. This is asked of every line, so it is kept cheap. */
export const mayHoldAccess = (format: Format, { msg }: Fields): boolean =>
  NODE_FORMATS.includes(format) && typeof msg === "string" && msg.includes(" /");
