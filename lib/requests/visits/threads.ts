import type { LogEvent } from "@/lib/event/event";

/** Tomcat's, Jetty's and Undertow's. Loggers may cut off the start of a name. */
const SERVLET_THREAD = /exec-\d+$|handler-\d+$|qtp\d+-\d+$|(?:XNIO-\d+|default) task-\d+$/;
const EVENT_LOOP = /loop|reactor|(?:nio|epoll|kqueue)-\d+(?:-\d+)?$|parallel-|dispatcher/i;
/** How Tomcat and Undertow report an exception that the application did not catch. */
const UNHANDLED = /^Servlet\.service\(\) for servlet |^UT005023: /;

/** A thread of a pool does one piece of work at a time. An event loop, or a process's main thread, mixes many. */
export function poolThreadOf({ service, host, span }: LogEvent): string | undefined {
  const thread = span?.thread;
  if (!thread || !/\D\d+$/.test(thread) || EVENT_LOOP.test(thread)) return undefined;
  return JSON.stringify([service, host, span.pid, thread]);
}

/** A servlet container gives each request one thread, so lines of two such threads are of two requests. */
export function onDifferentServletThreads(a: LogEvent, b: LogEvent): boolean {
  const [first = "", second = ""] = [a.span?.thread, b.span?.thread];
  // Two logs may shorten one name differently.
  return first !== second && a.format === b.format && SERVLET_THREAD.test(first) && SERVLET_THREAD.test(second);
}

/** The container writes this last of all, when the request's own span, and often its id, is gone. */
export const isUnhandledException = ({ message }: LogEvent): boolean => UNHANDLED.test(message);
