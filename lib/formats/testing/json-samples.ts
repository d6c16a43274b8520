import { AT, failed, ID, ISO, JAVA_STACK, NODE_STACK, request } from "./lines";

const { stringify } = JSON;

/** The samples of JSON loggers, in the form of `SAMPLES`. */
export const JSON_SAMPLES = {
  bunyan: [
    stringify({
      name: "web",
      hostname: "w1",
      pid: 1,
      level: 30,
      scope: "visit",
      event: "client-res",
      req_id: ID,
      d: { url: "/cart/42?x=1" },
      tm: 250,
      extra: "method=GET http_code=503",
      msg: "done",
      time: ISO,
      v: 0,
    }),
    { ...request, format: "bunyan", service: "web", durationMs: 250, traceId: ID },
  ],
  "bunyan's outgoing call": [
    stringify({
      name: "web",
      level: 30,
      scope: "visit",
      event: "service-end",
      service_req: { host: "stock:80", path: "/take" },
      service_res: { http_code: 200, tm: 9 },
      time: ISO,
      v: 0,
    }),
    { kind: "call", durationMs: 9, span: { peer: "stock:80" } },
  ],
  "winston events": [
    stringify({
      timestamp: AT,
      level: "INFO",
      event: "client-response",
      reqId: ID,
      reqLife: 250e6,
      d: { url: "/cart/42?x=1", method: "GET", status: 503 },
      content: "(Empty)",
    }),
    { ...request, format: "winston-events", durationMs: 250, traceId: ID },
  ],
  "pino-http": [
    stringify({
      level: 30,
      time: AT,
      req: { id: ID, method: "GET", url: "/cart/42?x=1" },
      res: { statusCode: 503 },
      responseTime: 250,
      msg: "request completed",
    }),
    { ...request, format: "pino", level: "info", durationMs: 250, traceId: ID },
  ],
  "winston with meta": [
    stringify({
      level: "http",
      message: "done",
      timestamp: "2026-03-14 09:26:53.589",
      meta: {
        requestId: ID,
        correlationId: "order-9",
        method: "GET",
        endpoint: "/cart/42?x=1",
        statusCode: 503,
        latency: "250ms",
      },
    }),
    { ...request, format: "winston", durationMs: 250, traceId: ID, correlationId: "order-9" },
  ],
  "winston's printf": [
    `${ISO} [error]: could not add ${stringify({ requestId: ID, stack: NODE_STACK })}`,
    { level: "error", traceId: ID, error: { type: "TypeError" } },
  ],
  ECS: [
    stringify({
      "@timestamp": ISO,
      "log.level": "warn",
      message: "slow",
      trace: { id: ID },
      http: { request: { method: "GET" }, "response.status_code": 503 },
      url: { original: "/cart/42?x=1" },
      event: { duration: 250e6 },
    }),
    { ...request, format: "ecs", level: "warn", durationMs: 250, traceId: ID },
  ],
  "logstash-logback-encoder": [
    stringify({
      "@timestamp": ISO,
      "@version": "1",
      message: "could not add",
      logger_name: "com.acme.cart.Api",
      level: "ERROR",
      stack_trace: JAVA_STACK,
      traceId: ID,
    }),
    { ...failed, format: "logstash", traceId: ID },
  ],
  structlog: [
    stringify({ event: "cart emptied", level: "warning", timestamp: ISO, request_id: ID, path: "/cart" }),
    { format: "structlog", level: "warn", message: "cart emptied", traceId: ID },
  ],
};
