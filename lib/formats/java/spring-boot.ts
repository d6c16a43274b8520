import type { Fields } from "@/lib/event/event";
import { TIME_SHAPE } from "@/lib/time/text";
import { extractBracket } from "../extract/brackets";
import type { Format } from "../format";
import { extractTracingIds } from "../extract/ids";
import { extractFields, setOnce } from "../extract/pairs";

const BRACKET = String.raw`\[([^\]]{0,120})\] `;
/** `traceId-spanId`, Sleuth's `app,traceId,spanId`, or blanks outside a request. */
const CORRELATION = String.raw`[\da-f, -]{1,70}|[\w.-]{0,80},[\da-f ]{0,32},[\da-f ]{0,16}(?:,\w{0,5})?`;
const LINE = new RegExp(
  String.raw`^(${TIME_SHAPE})( trace_id=\w* span_id=\w*(?: trace_flags=\w*)?)? {1,3}([A-Z]{4,5}) (?:${BRACKET})?(\d{1,10}|-) --- (?:${BRACKET}(?:${BRACKET})??)??\[(.{15}|[^\]]{1,120})\] (?:\[(${CORRELATION})\] ?)?(\S{1,200}) {1,40}:(?: (.*))?$`,
  "s",
);

/** The default pattern of Spring Boot 2 and 3, with the application's name and tracing ids where it has them. */
export const springBoot: Format = {
  name: "spring-boot",
  multiline: true,
  parse(line) {
    const match = line.lastIndexOf(" --- [", 200) < 0 ? null : LINE.exec(line);
    if (!match) return null;
    const [, time, agentIds, level, sleuth, pid, service, group, thread, correlation, logger, msg = ""] = match;
    const fields: Fields = { time: time!, level: level!, logger: logger!, msg };
    for (const [name, value] of Object.entries({ thread: thread!.trim(), pid, service, group }))
      setOnce(fields, name, value);
    for (const ids of [sleuth, correlation]) if (ids?.trim()) extractBracket(ids, fields, false);
    if (agentIds) extractTracingIds(agentIds, fields);
    extractFields(fields, msg);
    return fields;
  },
};
