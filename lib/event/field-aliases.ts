import { COPIED_FIELDS, CORE_FIELDS } from "./core-fields";

/**
 * A role is what a source field means, such as "the request id". This lists the names that loggers use for each role,
 * most trusted first. Each of `COPIED_FIELDS` is a role too, and has its names in its row of `CORE_FIELDS`.
 */
const NAMES_BY_ROLE = {
  // `@timestamp` is last, because a document that has another time too got this one from its shipper.
  time: "time timestamp ts msec time_iso8601 time_local datetime logtime asctime timeMillis date timereported eventTime Timestamp StartUTC @t @timestamp",
  level:
    "log.level level severity levelname level_name lvl loglevel log_level severity_text severityText Level levelName @l",
  service:
    "service.name service serviceName service_name app app_name appName application spring.application.name " +
    "kubernetes.container.name kubernetes.container_name k8s.container.name container.name programname",
  // The pod comes first, because on Kubernetes a shipper's `host.name` is the node, which many instances share.
  host:
    "kubernetes.pod.name kubernetes.pod_name k8s.pod.name " +
    "hostname server local_ip server_addr host.hostname host.name host fromhost",
  message: "msg message content short_message Message @m @mt",
  requestId:
    "requestId request_id reqId req_id requestID request_trace_id x_request_id x-request-id http_x_request_id " +
    "http.request.id rid req.headers.x-request-id request.headers.x-request-id headers.x-request-id " +
    "http.request.headers.x-request-id nginx.ingress_controller.http.request.id",
  traceId: "trace.id traceId trace_id traceID traceid dd.trace_id X-B3-TraceId TraceId TraceID otelTraceID",
  // This is often only a counter within one process, so it is kept apart from `requestId`.
  localRequestId: "req.id request.id",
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
  address: "req.headers.host request.headers.host",
  port: "server_port port",
  connection: "connection",
  upstreamAddress: "upstream_addr upstream_address",
  upstreamStatus: "upstream_status",
  upstreamTime: "upstream_response_time",
  upstreamConnectTime: "upstream_connect_time",
  /** Only access logs have these fields, so a line with one of them is a request line even without a duration. */
  accessMark: "remote_addr clientip body_bytes_sent bytes_sent http.response.body.bytes",
} as const;

export type FieldRole = keyof typeof NAMES_BY_ROLE | (typeof COPIED_FIELDS)[number];

const NAMES: Partial<Record<FieldRole, string>> = { ...NAMES_BY_ROLE };
for (const field of COPIED_FIELDS) NAMES[field] = CORE_FIELDS[field].aliases;
export const FIELD_ROLES = Object.keys(NAMES) as FieldRole[];

/** The objects that loggers and shippers nest a line's own fields in. Every name is also known under each of these. */
const PREFIXES = ["", "meta.", "fields.", "fields.meta.", "metadata.", "json.", "context.", "mdc.", "labels."];

export interface FieldAlias {
  role: FieldRole;
  /** Where a line has several fields of one role, the one of the lowest rank is used. */
  rank: number;
  /** The field's name without its prefix. */
  baseName: string;
}

export type AliasTable = ReadonlyMap<string, FieldAlias>;

export const FIELD_ALIASES: AliasTable = new Map(
  FIELD_ROLES.flatMap((role) =>
    NAMES[role]!.split(" ").flatMap((baseName, index) =>
      PREFIXES.map((prefix, depth) => [prefix + baseName, { role, baseName, rank: index * PREFIXES.length + depth }]),
    ),
  ),
);

/** The aliases, with the field names that the user configured ahead of all others. */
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

/** The unit that a duration field's name states, or that the program which writes this name is known to use. */
export function unitOfName(baseName: string): DurationUnit | undefined {
  if (/(?:Ms|_ms|Millis)$|^responseTime$/.test(baseName)) return "ms";
  if (/(?:Us|_us|Micros)$/.test(baseName)) return "us";
  if (/(?:Ns|_ns|Nanos)$|^event\.duration$/.test(baseName)) return "ns";
  if (/(?:_s|_sec|_seconds|Seconds)$|request[_.]time$/.test(baseName)) return "s";
  return undefined;
}
