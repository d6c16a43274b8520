import { z } from "zod";
import type { Logger } from "./loggers";

/** What a change of configuration can add to a service's logs. `link` is an id in common with the entry point. */
export type Addition = "requestLine" | "ids" | "link";

export const fixSchema = z.object({
  fix: z.string().describe("What to do, in words"),
  config: z.string().optional().describe("The lines to paste"),
});
type Fix = z.infer<typeof fixSchema>;

const GENERIC_FIXES: Record<Addition, Fix> = {
  requestLine: {
    fix: "If it serves requests, turn on its access log in the combined format, and end each line with the time taken and the id.",
    config: "duration_ms=… request_id=…",
  },
  ids: {
    fix: "If it serves requests, have its logger write on each line the X-Request-ID header, or a tracer's two ids.",
    config: "trace_id=… span_id=…",
  },
  link: {
    fix: "Pass the X-Request-ID header on with each call, and log it. One line with both ids is enough for a request.",
    config: "request_id=… trace_id=…",
  },
};

const NGINX: Fix = {
  fix: "Add these to nginx.conf. Put the last line beside each proxy_pass: it passes the id to your services.",
  config: [
    `log_format timed '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent" request_id=$request_id request_time=$request_time msec=$msec';`,
    "access_log /var/log/nginx/access.log timed;",
    "proxy_set_header X-Request-ID $request_id;",
  ].join("\n"),
};

/** Logs the begin and end, since the unit of `%D` changed in Tomcat 10, and the service, which the file's name does not give. */
function tomcatPattern(service: string): string {
  const named = /^[\w.-]+$/.test(service) ? ` service=${service}` : "";
  return `%h %l %u %t "%r" %s %b time_taken=%D begin_ms=%{begin:msec}t end_ms=%{end:msec}t request_id=%{X-Request-ID}i traceparent=%{traceparent}i${named}`;
}

const MORGAN: Fix = {
  fix: "Log each request with morgan, before the routes, in place of any format that it has now.",
  config: `app.use(morgan(':remote-addr - :remote-user [:date[clf]] ":method :url HTTP/:http-version" :status :res[content-length] ":referrer" ":user-agent" request_id=:req[x-request-id] duration_ms=:response-time time=:date[iso]'));`,
};

const PINO_OPTIONS = `genReqId: (req) => req.headers["x-request-id"] ?? crypto.randomUUID()`;

const PINO_HTTP: Fix = {
  fix: "Add pino-http before the routes, and log through req.log.",
  config: `app.use(pinoHttp({ logger, ${PINO_OPTIONS} }));`,
};

const WINSTON_CHILD: Fix = {
  fix: "Give each request a child logger, before the routes, and log through req.log.",
  config: `app.use((req, res, next) => { req.log = logger.child({ requestId: req.headers["x-request-id"] }); next(); });`,
};

const NESTJS_PINO: Fix = {
  fix: "Nest's own logger has no request context. Use nestjs-pino: the first line goes in the root module's imports, the second in main.ts.",
  config: `LoggerModule.forRoot({ pinoHttp: { ${PINO_OPTIONS} } }),\napp.useLogger(app.get(Logger));`,
};

const FIXES: Record<Logger, (service: string) => Partial<Record<Addition, Fix>>> = {
  nginx: () => ({ requestLine: NGINX, link: NGINX }),
  "Spring Boot": (service) => ({
    requestLine: {
      fix: "Turn on the access log in application.properties, and load the files that it writes too.",
      config: [
        "server.tomcat.accesslog.enabled=true",
        "server.tomcat.accesslog.directory=${user.dir}/logs",
        `server.tomcat.accesslog.pattern=${tomcatPattern(service)}`,
      ].join("\n"),
    },
    ids: {
      fix: "Add these dependencies. From version 3.2, Spring Boot 3 then writes a trace id and a span id on each line.",
      config: "org.springframework.boot:spring-boot-starter-actuator\nio.micrometer:micrometer-tracing-bridge-brave",
    },
    link: {
      fix: "Have the tracer log the X-Request-ID header, in application.properties. Only the first service that a request reaches needs this.",
      config: [
        "management.tracing.baggage.remote-fields=X-Request-ID",
        "management.tracing.baggage.correlation.fields=X-Request-ID",
        "logging.pattern.level=%5p [requestId=%X{X-Request-ID}]",
      ].join("\n"),
    },
  }),
  Tomcat: (service) => ({
    requestLine: {
      fix: "Give the access log this pattern, on the AccessLogValve in server.xml or as server.tomcat.accesslog.pattern in Spring Boot.",
      config: tomcatPattern(service),
    },
  }),
  morgan: () => ({ requestLine: MORGAN }),
  pino: () => ({ requestLine: PINO_HTTP, ids: PINO_HTTP }),
  winston: () => ({ requestLine: MORGAN, ids: WINSTON_CHILD }),
  Nest: () => ({ requestLine: NESTJS_PINO, ids: NESTJS_PINO }),
};

/** The fix for the first of the service's loggers that has one, or else generic advice. */
export function fixFor(addition: Addition, loggers: Logger[], service: string): Fix {
  return loggers.map((logger) => FIXES[logger](service)[addition]).find(Boolean) ?? GENERIC_FIXES[addition];
}
