/**
 * Every name under which loggers write each role, most trusted first.
 * This one table serves reading, query compilation and detection on other people's indices.
 */
const NAMES_BY_ROLE = {
  // `@timestamp` is last: beside any other time, it is the time of shipping.
  time: "time timestamp ts msec time_iso8601 time_local datetime logtime asctime timeMillis date timereported eventTime Timestamp StartUTC @t @timestamp",
  level:
    "log.level level severity levelname level_name lvl loglevel log_level severity_text severityText Level levelName @l",
  service:
    "service.name service serviceName service_name app app_name appName application spring.application.name " +
    "kubernetes.container.name kubernetes.container_name k8s.container.name container.name programname",
  // On Kubernetes, a shipper's `host.name` is the node, which many instances share.
  host:
    "kubernetes.pod.name kubernetes.pod_name k8s.pod.name " +
    "hostname server local_ip server_addr host.hostname host.name host fromhost",
  message: "msg message content short_message Message @m @mt",
  requestId:
    "requestId request_id reqId req_id requestID request_trace_id x_request_id x-request-id http_x_request_id " +
    "http.request.id rid req.headers.x-request-id request.headers.x-request-id headers.x-request-id " +
    "http.request.headers.x-request-id nginx.ingress_controller.http.request.id",
  traceId: "trace.id traceId trace_id traceID traceid dd.trace_id X-B3-TraceId TraceId TraceID otelTraceID",
  // Often only a counter of one process, so any other id outranks it.
  localRequestId: "req.id request.id",
  correlationId: "correlationId correlation_id correlationID x-correlation-id",
  traceparent: "traceparent http_traceparent req.headers.traceparent request.headers.traceparent headers.traceparent",
  spanId: "span.id spanId span_id spanID X-B3-SpanId spanid dd.span_id SpanId SpanID otelSpanID",
  parentSpanId: "parent.id parentSpanId parent_span_id parentId parent_id X-B3-ParentSpanId",
  seq:
    "request_trace_seq x_request_seq http_x_request_seq requestSeq request_seq req_seq reqSeq " +
    "req.headers.x-request-seq request.headers.x-request-seq http.request.headers.x-request-seq",
  requestLine: "request request_line",
  method:
    "http.request.method req.method request.method method request_method verb httpMethod http_method http.method d.method",
  path:
    "url.original req.originalUrl req.url request.url originalUrl request_uri url url.path path endpoint uri " +
    "http.url http.target http.path req.path request.path request.uri d.url url.full",
  route: "http.route route req.route routePath",
  status:
    "http.response.status_code res.statusCode response.statusCode statusCode status_code status res.status " +
    "response.status http.status_code http.status httpStatus http_status http_code response_code response d.status",
  duration:
    "durationMs duration_ms latencyMs latency_ms responseTimeMs response_time_ms elapsedMs elapsed_ms " +
    "duration_us durationUs duration_ns durationNs duration_s duration_sec duration_seconds event.duration " +
    "responseTime response_time request_time nginx.ingress_controller.http.request.time time_taken duration latency elapsed took",
  begin: "begin_ms",
  end: "end_ms",
  stack:
    "error.stack_trace err.stack error.stack stack stack_trace stacktrace stackTrace exception.stacktrace " +
    "d.stack exc_info exception thrown.extendedStackTrace @x",
  errorType: "error.type err.type err.name error.name exception.type error.kind",
  errorMessage: "error.message err.message err.msg exception.message error err",
  user: "user.id userId user_id uid reqUid cookie_uid user.name req.headers.x-user-id request.headers.x-user-id remote_user user",
  version: "service.version version app_version appVersion release",
  pid: "pid process.pid process_id processId",
  thread: "thread thread_name threadName process.thread.name thread.name",
  address: "req.headers.host request.headers.host",
  port: "server_port port",
  connection: "connection",
  upstreamAddress: "upstream_addr upstream_address",
  upstreamStatus: "upstream_status",
  upstreamTime: "upstream_response_time",
  upstreamConnectTime: "upstream_connect_time",
  /** Only access logs have these, so with one of them a line is a request's record even with no duration. */
  accessMark: "remote_addr clientip body_bytes_sent bytes_sent http.response.body.bytes",
} as const;

export type FieldRole = keyof typeof NAMES_BY_ROLE;
export const FIELD_ROLES = Object.keys(NAMES_BY_ROLE) as FieldRole[];

/** Objects that loggers and shippers wrap around a line's own fields. */
const PREFIXES = ["", "meta.", "fields.", "fields.meta.", "metadata.", "json.", "context.", "mdc.", "labels."];

export interface FieldAlias {
  role: FieldRole;
  /** Lower wins. */
  rank: number;
  /** The name without its wrapper. */
  baseName: string;
}

export type AliasTable = ReadonlyMap<string, FieldAlias>;

export const FIELD_ALIASES: AliasTable = new Map(
  FIELD_ROLES.flatMap((role) =>
    NAMES_BY_ROLE[role]
      .split(" ")
      .flatMap((baseName, index) =>
        PREFIXES.map(
          (wrapper, depth) => [wrapper + baseName, { role, baseName, rank: index * PREFIXES.length + depth }] as const,
        ),
      ),
  ),
);

/** The table with a user's own field names put ahead of all others. */
export function aliasesWith(names: Partial<Record<FieldRole, string>>): AliasTable {
  const table = new Map(FIELD_ALIASES);
  for (const role of FIELD_ROLES) {
    const name = names[role];
    if (name) table.set(name, { role, baseName: name, rank: -1 });
  }
  return table;
}

export const MS_PER_UNIT = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 } as const;
export type DurationUnit = keyof typeof MS_PER_UNIT;

/** The unit that a duration field's name states or that its program is known to use. */
export function unitOfName(baseName: string): DurationUnit | undefined {
  if (/(?:Ms|_ms|Millis)$|^responseTime$/.test(baseName)) return "ms";
  if (/(?:Us|_us|Micros)$/.test(baseName)) return "us";
  if (/(?:Ns|_ns|Nanos)$|^event\.duration$/.test(baseName)) return "ns";
  if (/(?:_s|_sec|_seconds|Seconds)$|request[_.]time$/.test(baseName)) return "s";
  return undefined;
}
