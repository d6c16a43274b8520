import type { Fields } from "@/lib/event/event";

/** A line that has all the fields of one of these lists is bunyan's or pino's. */
export const LOGGER_NAME_MARKERS = [["v"], ["pid", "hostname"]];

/** bunyan and pino put the service in `name`. On other lines, that field could name anything. */
export const hasLoggerName = (fields: Fields): boolean =>
  typeof fields.name === "string" &&
  fields.name !== "" &&
  LOGGER_NAME_MARKERS.some((names) => names.every((name) => name in fields));

/** Guesses which logger wrote a JSON line. The result is only shown, as the event's `format`. */
export function loggerOf(fields: Fields): string {
  if ("ecs.version" in fields || "log.level" in fields) return "ecs";
  if ("logger_name" in fields) return "logstash";
  if ("remote_addr" in fields && "status" in fields && !("level" in fields)) return "nginx-json";
  if ("event" in fields && "level" in fields && !("msg" in fields || "message" in fields)) return "structlog";
  if (typeof fields.timestamp === "number" && "pid" in fields && "context" in fields) return "nest";
  if ("v" in fields && "name" in fields) return "bunyan";
  if (typeof fields.level === "number" || ("msg" in fields && "time" in fields)) return "pino";
  return "message" in fields && ("level" in fields || "severity" in fields) ? "winston" : "json";
}
