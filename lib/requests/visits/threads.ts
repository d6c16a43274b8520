import type { LogEvent } from "@/lib/event/event";
import { MINUTE_MS } from "@/lib/time/units";

/** The names of request threads in Tomcat, Jetty and Undertow. Loggers may cut off the start of a name. */
const SERVLET_THREAD = /exec-\d+$|handler-\d+$|qtp\d+-\d+$|(?:XNIO-\d+|default) task-\d+$/;
const EVENT_LOOP = /loop|reactor|(?:nio|epoll|kqueue)-\d+(?:-\d+)?$|parallel-|dispatcher/i;
/** How Tomcat and Undertow report an exception that the application did not catch. */
const UNHANDLED = /^Servlet\.service\(\) for servlet |^UT005023: /;

/** The longest that a thread is assumed to wait without logging, as it does before a time-out. */
export const MAX_THREAD_SILENCE_MS = 2 * MINUTE_MS;

/** A key for a pool thread, which serves one request at a time. Undefined for event loops and main threads. */
export function poolThreadOf({ service, host, span }: LogEvent): string | undefined {
  const thread = span?.thread;
  if (!thread || !/\D\d+$/.test(thread) || EVENT_LOOP.test(thread)) return undefined;
  return JSON.stringify([service, host, span.pid, thread]);
}

/** A servlet container gives each request one thread, so lines of two such threads belong to two requests. */
export function onOtherServletThread(a: LogEvent, b: LogEvent): boolean {
  const [first = "", second = ""] = [a.span?.thread, b.span?.thread];
  // Names are compared only within a format, since two logs may shorten one name differently.
  return first !== second && a.format === b.format && SERVLET_THREAD.test(first) && SERVLET_THREAD.test(second);
}

/** The container logs an unhandled exception last, when the request's span id, and often its trace id, is gone. */
export const isUnhandledException = ({ message }: LogEvent): boolean => UNHANDLED.test(message);

/** The thread names of Spring's scheduler, Quartz and `java.util.Timer`, as parts with wildcards between them. */
export const JOB_THREADS = [
  ["", "scheduling-", ""],
  ["", "scheduler-", ""],
  ["", "ler_worker-", ""], // Loggers cut off the start of Quartz's long names.
  ["timer-", ""],
];

const JOB_THREAD = new RegExp(`^(?:${JOB_THREADS.map((parts) => parts.join(".*")).join("|")})$`, "i");

/** A scheduled job may have a trace id, but it serves no request. */
export const isJobLine = ({ span }: LogEvent): boolean => JOB_THREAD.test(span?.thread ?? "");
