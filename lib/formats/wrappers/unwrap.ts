import { compact } from "@/lib/util/collections";
import type { Fields } from "@/lib/event/event";
import { flatten } from "@/lib/event/flatten";
import { parseJsonObject } from "@/lib/util/json";
import { parseLevel } from "@/lib/event/levels";
import { serviceOfContainer } from "../origin/pods";

/** What a container runtime, syslog or a process manager put around a program's line. */
export interface Wrapper {
  /** The event's format, when no other reads the line inside. */
  name: string;
  /** They only fill the gaps in what the line itself says. */
  fields: Fields;
  /** Lines of different channels never belong to one record. */
  channel?: string;
}

export interface Unwrapped {
  text: string;
  wrapper: Wrapper;
  /** The rest of the line is in the next one. */
  partial?: boolean;
}

const INSTANT = String.raw`\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-]\d\d:?\d\d)`;
const CRI = new RegExp(String.raw`^(${INSTANT}) (stdout|stderr) ([FP])(?::\S*)?(?: |$)`);
/** `kubectl logs --timestamps` gives nanoseconds; pm2 and others put a time before a line of JSON. */
const TIMESTAMP_PREFIX =
  /^(\d{4}-\d\d-\d\dT[\d:]{8}\.\d{9}(?:Z|[+-]\d\d:\d\d)) (?!\[?[A-Z]{4,7}\b)|^(\d{4}-\d\d-\d\d[T ][\d:.]{8,18}(?:Z| ?[+-]\d\d:\d\d)?):? (?=\{")/;
const SYSLOG = new RegExp(
  String.raw`^(?:<(\d{1,3})>)?([A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d(?:\.\d{1,6})?|${INSTANT}) ([\w.-]{1,255}) ([\w./@()-]{1,80})(?:\[(\d{1,10})\])?:(?: |$)`,
);
const SYSLOG_5424 = /^<(\d{1,3})>1 (\S{1,40}) (\S{1,255}) (\S{1,48}) (\S{1,128}) \S{1,32} (?:- ?)?/;
/** The prefixes of `docker compose logs`, `kubectl logs --prefix` and `pm2 logs`. */
const CONTAINER_PREFIX =
  /^([a-z][\w.-]{0,80})[-_]\d{1,3} {1,60}\|(?: |$)|^\[pod\/([\w.-]{1,253})\/([\w-]{1,63})\] |^\d{1,3}\|([\w.-]{1,40}) {1,20}\| /;
const DOCKER_START = /^\{ ?"(?:log|stream)"|^\{ ?"time": ?"[^"]{1,40}", ?"(?:log|stream)"/;
const DOCKER_KEYS = new Set(["log", "stream", "time", "attrs"]);
const SEVERITIES = ["emerg", "alert", "crit", "error", "warn", "notice", "info", "debug"];

function unwrapDocker(line: string): Unwrapped | undefined {
  const document = DOCKER_START.test(line) ? parseJsonObject(line) : undefined;
  if (!document || !Object.keys(document).every((key) => DOCKER_KEYS.has(key))) return undefined;
  const { log, ...rest } = document;
  if (typeof log !== "string") return undefined;
  const partial = !log.endsWith("\n");
  return { text: log, partial, wrapper: { name: "docker", fields: flatten(rest), channel: String(rest.stream) } };
}

function unwrapSyslog(line: string): Unwrapped | undefined {
  const match = SYSLOG.exec(line) ?? SYSLOG_5424.exec(line);
  if (!match) return undefined;
  const [, priority, time, hostname = "", service = "", pid] = match.map((part) => (part === "-" ? undefined : part));
  // In "2026-01-31T10:00:00Z INFO app: started" the second word is no host.
  if (
    parseLevel(hostname) ||
    parseLevel(service) ||
    (!priority && !pid && /^\d/.test(time ?? "") && !/\.\d{6}[+-]/.test(time!))
  )
    return undefined;
  const level = priority && SEVERITIES[Number(priority) % 8];
  const fields = compact({ time, hostname, service, pid, level }) as Fields;
  // rsyslog writes a line feed as #012 and a tab as #011.
  const text = line.slice(match[0].length).replaceAll("#012", "\n").replaceAll("#011", "\t");
  return { text, wrapper: { name: "syslog", fields, channel: `${hostname} ${service} ${pid}` } };
}

/** Most lines are in no wrapper, and this one test says so. */
const MAY_BE_WRAPPED = /^(?:\d{4}-\d\d-\d\d[T ][\d:.]{8,18}[Z+: -]|[<a-z]|[A-Z][a-z]{2} |\[pod|\d{1,3}\|)/;

export function unwrap(line: string): Unwrapped | undefined {
  if (line.startsWith("{")) return unwrapDocker(line);
  if (!MAY_BE_WRAPPED.test(line)) return undefined;
  const inside = (match: RegExpExecArray, wrapper: Wrapper, partial?: boolean): Unwrapped => ({
    text: line.slice(match[0].length),
    wrapper,
    partial,
  });
  let match = CRI.exec(line);
  if (match)
    return inside(
      match,
      { name: "cri", fields: { time: match[1]!, stream: match[2]! }, channel: match[2] },
      match[3] === "P",
    );
  if ((match = CONTAINER_PREFIX.exec(line))) {
    const [, composed, pod, container, managed] = match;
    const fields: Fields = pod
      ? { service: serviceOfContainer(pod, container), hostname: pod }
      : { service: composed ?? managed! };
    return inside(match, { name: "plain", fields, channel: match[0].trimEnd() });
  }
  const syslog = unwrapSyslog(line);
  if (syslog || !(match = TIMESTAMP_PREFIX.exec(line))) return syslog;
  return inside(match, { name: "timestamped", fields: { time: match[1] ?? match[2]! } });
}
