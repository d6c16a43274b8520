import type { Fields } from "@/lib/event/event";
import { parseLevel } from "@/lib/event/levels";
import { TIME_SHAPE } from "@/lib/time/text";
import type { Format } from "../format";
import { extractFields, setOnce } from "../extract/pairs";

const LINE = new RegExp(String.raw`^(${TIME_SHAPE})\|([A-Za-z]{3,8}) {0,4}\|([^|]*)(?:\|(.*))?$`, "s");

/** `time|LEVEL|message|detail`. */
export const levelPipe: Format = {
  name: "level-pipe",
  multiline: true,
  parse(line) {
    const [, time = "", level = "", msg = "", detail = ""] = LINE.exec(line) ?? [];
    if (!parseLevel(level)) return null;
    // The detail joins the message if it begins a stack trace, and replaces it if the message is only a class name.
    const joined = /^[\w.$]{0,200}(?:Error|Exception)\b/.test(detail) ? `${msg}\n${detail}` : undefined;
    const isLogger = detail && /^(?:[\w$]{1,80}\.){2,20}[A-Z][\w$]*$/.test(msg);
    const fields: Fields = isLogger ? { time, level, logger: msg, msg: detail } : { time, level, msg: joined ?? msg };
    if (!isLogger) setOnce(fields, "detail", detail);
    extractFields(fields, `${msg} ${detail}`.trimEnd());
    return fields;
  },
};
