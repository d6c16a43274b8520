import type { Instance } from "../simulation/simulation";

/** A V8 stack. `~` in a frame stands for the folder of the running release. */
export function nodeStack({ service, version }: Instance, headline: string, frames: string[]): string {
  const lines = frames.map((frame) => `    at ${frame.replace("~", `/srv/${service}/releases/${version}`)}`);
  return [headline, ...lines].join("\n");
}

export const NEXT_TICK = "process.processTicksAndRejections (node:internal/process/task_queues:95:5)";

export const SERVLET_FRAMES = [
  "java.base/jdk.internal.reflect.DirectMethodHandleAccessor.invoke(DirectMethodHandleAccessor.java:103)",
  "java.base/java.lang.reflect.Method.invoke(Method.java:580)",
  "org.springframework.web.method.support.InvocableHandlerMethod.doInvoke(InvocableHandlerMethod.java:255)",
  "org.springframework.web.servlet.DispatcherServlet.doDispatch(DispatcherServlet.java:1089)",
  "org.springframework.web.servlet.FrameworkServlet.service(FrameworkServlet.java:885)",
  "org.apache.catalina.core.ApplicationFilterChain.doFilter(ApplicationFilterChain.java:140)",
  "org.apache.catalina.core.StandardWrapperValve.invoke(StandardWrapperValve.java:167)",
  "org.apache.coyote.http11.Http11Processor.service(Http11Processor.java:397)",
  "org.apache.tomcat.util.threads.ThreadPoolExecutor.runWorker(ThreadPoolExecutor.java:1190)",
  "java.base/java.lang.Thread.run(Thread.java:1583)",
];

export interface JavaException {
  headline: string;
  frames: string[];
}

export const ORDERS_PACKAGE = "example.fernhill.orders";

/** A Java stack as logback prints it. `~` in a frame stands for the application's package. */
export function javaStack({ version }: Instance, exception: JavaException, cause?: JavaException): string {
  const print = (frame: string): string =>
    frame.startsWith("~")
      ? `\tat ${ORDERS_PACKAGE}${frame.slice(1)} ~[orders-${version}.jar:${version}]`
      : `\tat ${frame}`;
  const lines = [exception.headline, ...exception.frames.map(print), ...SERVLET_FRAMES.map(print)];
  if (cause) {
    const common = exception.frames.length + SERVLET_FRAMES.length - 1;
    lines.push(`Caused by: ${cause.headline}`, ...cause.frames.map(print), `\t... ${common} common frames omitted`);
  }
  return lines.join("\n");
}
