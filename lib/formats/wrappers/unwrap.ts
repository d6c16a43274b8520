import { compact } from "@/lib/util/collections";
import type { Fields } from "@/lib/event/event";
import { flatten } from "@/lib/event/flatten";
import { parseJsonObject } from "@/lib/util/json";
import { parseLevel } from "@/lib/event/levels";
import { serviceOfContainer } from "../origin/pods";

/** What a container runtime, syslog or a process manager put around a program's line. */
export interface Wrapper {
  /** This becomes the event's format if the line inside is in no known format. */
  name: string;
  /** These fields only fill the gaps in what the line itself says. */
  fields: Fields;
  /** Lines of different channels never belong to one record. */
  channel?: string;
}

export interface Unwrapped {
  text: string;
  wrapper: Wrapper;
  /** The runtime split a long line here, and the next line holds more of it. */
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

function unwrapCri(line: string): Unwrapped | undefined {
  const [prefix, time = "", stream = "", flag] = CRI.exec(line) ?? [];
  if (!prefix) return undefined;
  const wrapper = { name: "cri", fields: { time, stream }, channel: stream };
  return { text: line.slice(prefix.length), wrapper, partial: flag === "P" };
}

function unwrapContainerPrefix(line: string): Unwrapped | undefined {
  const [prefix, composeService, pod, container, pm2App] = CONTAINER_PREFIX.exec(line) ?? [];
  if (!prefix) return undefined;
  const fields: Fields = { service: pod ? serviceOfContainer(pod, container) : (composeService ?? pm2App!) };
  if (pod) fields.hostname = pod;
  return { text: line.slice(prefix.length), wrapper: { name: "plain", fields, channel: prefix.trimEnd() } };
}

function unwrapTimestamp(line: string): Unwrapped | undefined {
  const [prefix, kubectlTime, time = kubectlTime!] = TIMESTAMP_PREFIX.exec(line) ?? [];
  return prefix ? { text: line.slice(prefix.length), wrapper: { name: "timestamped", fields: { time } } } : undefined;
}

function unwrapSyslog(line: string): Unwrapped | undefined {
  const match = SYSLOG.exec(line) ?? SYSLOG_5424.exec(line);
  if (!match) return undefined;
  const [, priority, time, hostname = "", service = "", pid] = match.map((part) => (part === "-" ? undefined : part));
  // A line such as "2026-01-31T10:00:00Z INFO app: started" matches too, but is an application's.
  if (parseLevel(hostname) || parseLevel(service)) return undefined;
  // With an ISO time and no priority or pid, only rsyslog's microseconds and offset mark the line as syslog.
  if (!priority && !pid && /^\d/.test(time ?? "") && !/\.\d{6}[+-]/.test(time!)) return undefined;
  const level = priority && SEVERITIES[Number(priority) % 8];
  const fields = compact({ time, hostname, service, pid, level }) as Fields;
  // rsyslog writes a line feed as #012 and a tab as #011.
  const text = line.slice(match[0].length).replaceAll("#012", "\n").replaceAll("#011", "\t");
  return { text, wrapper: { name: "syslog", fields, channel: `${hostname} ${service} ${pid}` } };
}

/** A quick test that rules out most lines, which have no wrapper. */
const MAY_BE_WRAPPED = /^(?:\d{4}-\d\d-\d\d[T ][\d:.]{8,18}[Z+: -]|[<a-z]|[A-Z][a-z]{2} |\[pod|\d{1,3}\|)/;

export function unwrap(line: string): Unwrapped | undefined {
  if (line.startsWith("{")) return unwrapDocker(line);
  if (!MAY_BE_WRAPPED.test(line)) return undefined;
  return unwrapCri(line) ?? unwrapContainerPrefix(line) ?? unwrapSyslog(line) ?? unwrapTimestamp(line);
}
