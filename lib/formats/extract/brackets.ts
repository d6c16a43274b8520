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
 * Stores what stands between brackets in a line's header, going by its look.
 * `loose` brackets may as well open the message, so they are taken only if they are sure to be more; else gives false.
 */
export function extractBracket(written: string, fields: Fields, loose: boolean): boolean {
  const text = written.trim();
  const sleuth = SLEUTH.exec(text);
  const traced = sleuth?.slice(2) ?? (CORRELATION.exec(text) ?? SKYWALKING.exec(text))?.slice(1);
  if (traced) {
    setOnce(fields, "service", sleuth?.[1]);
    setOnce(fields, "traceId", traced[0]);
    setOnce(fields, "spanId", traced[1]);
  } else if (looksLikeId(text)) setOnce(fields, "requestId", text);
  else if (CLASS.test(text) && !fields.logger) fields.logger = text;
  else if (loose && text && !/^(?:req|request|trace|dd\.trace)[_-]?id[=:]/i.test(text)) return false;
  else if (/^\d{1,8}$/.test(text)) setOnce(fields, "pid", text);
  else if (PAIRS.test(text)) {
    for (const pair of text.split(/,? /)) setOnce(fields, pair.split(/[=:]/, 1)[0]!, pair.replace(/^[^=:]*./, ""));
    extractTracingIds(text, fields);
  } else if (tracingIdsAt(text, 0)) extractTracingIds(text, fields);
  else setOnce(fields, fields.thread || SOURCE_LINE.test(text) ? "context" : "thread", text);
  return true;
}
