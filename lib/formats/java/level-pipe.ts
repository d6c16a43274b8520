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
    // Where the detail heads a stack or is the real message, it stays in the message.
    const joined = /^[\w.$]{0,200}(?:Error|Exception)\b/.test(detail) ? `${msg}\n${detail}` : undefined;
    const named = detail && /^(?:[\w$]{1,80}\.){2,20}[A-Z][\w$]*$/.test(msg);
    const fields: Fields = named ? { time, level, logger: msg, msg: detail } : { time, level, msg: joined ?? msg };
    if (!named) setOnce(fields, "detail", detail);
    extractFields(fields, `${msg} ${detail}`.trimEnd());
    return fields;
  },
};
