import type { Fields } from "@/lib/event/event";
import { looksLikeId, extractTracingIds, tracingIdsAt } from "./ids";
import { setOnce } from "./pairs";

/** Spring Cloud Sleuth's `app,traceId,spanId`, and Spring Boot 3's `traceId-spanId`. */
const SLEUTH = /^([\w.-]*),([\da-f]{16,32}|),([\da-f]{16}|)(?:,\w*)?$/;
const CORRELATION = /^([\da-f]{32}|[\da-f]{16}) *[-,]([\da-f]{16})$/;
const SKYWALKING = /^TID: ?([\da-f]{32}[\d.]{0,40})$/;
const PAIRS = /^[A-Za-z][\w.-]{0,40}(?:=|:(?![:/]))[^\s,@:]*(?:,? [A-Za-z][\w.-]{0,40}[=:][^\s,]*)*$/;
const CLASS = /^(?:[a-z][\w$]*\.)+[\w$]+(?::\d+)?$/;
const SOURCE_LINE = /\.[a-z]{1,4}:\d+$/;

/**
 * Stores the text of one bracket in a line's header, as the field that it looks like. With `mayBeMessage`, the bracket
 * could also be the start of the message, so only ids and loggers are stored. Returns whether it was taken.
 */
export function extractBracket(written: string, fields: Fields, mayBeMessage: boolean): boolean {
  const text = written.trim();
  const sleuth = SLEUTH.exec(text);
  const tracingIds = sleuth?.slice(2) ?? (CORRELATION.exec(text) ?? SKYWALKING.exec(text))?.slice(1);
  if (tracingIds) {
    setOnce(fields, "service", sleuth?.[1]);
    setOnce(fields, "traceId", tracingIds[0]);
    setOnce(fields, "spanId", tracingIds[1]);
  } else if (looksLikeId(text)) setOnce(fields, "requestId", text);
  else if (CLASS.test(text) && !fields.logger) fields.logger = text;
  else if (mayBeMessage && text && !/^(?:req|request|trace|dd\.trace)[_-]?id[=:]/i.test(text)) return false;
  else if (/^\d{1,8}$/.test(text)) setOnce(fields, "pid", text);
  else if (PAIRS.test(text)) {
    for (const pair of text.split(/,? /)) setOnce(fields, pair.split(/[=:]/, 1)[0]!, pair.replace(/^[^=:]*./, ""));
    extractTracingIds(text, fields);
  } else if (tracingIdsAt(text, 0)) extractTracingIds(text, fields);
  else setOnce(fields, fields.thread || SOURCE_LINE.test(text) ? "context" : "thread", text);
  return true;
}
