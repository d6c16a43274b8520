import { z } from "zod";
import type { LogEvent } from "@/lib/event/event";

export const loggerSchema = z.enum(["nginx", "Spring Boot", "Tomcat", "morgan", "pino", "winston", "Nest"]);
export type Logger = z.infer<typeof loggerSchema>;

const NODE_FRAME = /^\s+at .*(?:\.[cm]?[jt]s|node:[\w/]+):\d+:\d+\)?$/m;

/** Other languages' loggers use the same names for a time, a level and a message, so the format alone proves nothing. */
const isPino = ({ format, raw }: LogEvent): boolean => format === "pino" && /"level": ?\d/.test(raw);

const isWinston = ({ format, raw }: LogEvent): boolean =>
  format === "winston-events" ||
  (format === "winston" && /"level": ?"[a-z]+"/.test(raw) && !/"(?:time|logger)":/.test(raw));

const isNest = ({ raw }: LogEvent): boolean => raw.slice(0, 200).includes("[Nest] ");

/** Node listens on IPv6 unless told otherwise, and then writes an IPv4 client as `::ffff:10.0.0.1`. */
const isNode = (line: LogEvent): boolean =>
  isPino(line) ||
  isWinston(line) ||
  isNest(line) ||
  line.format === "bunyan" ||
  String(line.fields.remote_addr).startsWith("::ffff:") ||
  NODE_FRAME.test(line.error?.stack ?? "");

const isTomcat = ({ format, span }: LogEvent): boolean =>
  format === "tomcat-pipe" || /\d-exec-\d+$/.test(span?.thread ?? "");

/** The loggers that wrote these lines of one service, as far as they show. One that writes request lines comes first. */
export function loggersOf(lines: LogEvent[]): Logger[] {
  const has = (name: string): boolean => lines.some(({ format }) => format === name);
  if (lines.some(({ format }) => format.startsWith("nginx"))) return ["nginx"];
  if (has("spring-boot")) return ["Spring Boot"];
  if (lines.some(isTomcat)) return ["Tomcat"];
  // Many programs write the combined format, so only the service's other lines, or its name, tell which one did.
  const inNode: (Logger | false)[] = [
    (has("morgan") || (has("combined") && lines.some(isNode))) && "morgan",
    lines.some(isPino) && "pino",
    lines.some(isWinston) && "winston",
    lines.some(isNest) && "Nest",
  ];
  const found = inNode.filter((logger) => logger !== false);
  return !found.length && has("combined") && /nginx/i.test(lines[0]!.service) ? ["nginx"] : found;
}
