export const T0 = Date.UTC(2030, 2, 4, 12);

let made = 0;

/** An event of request `r1`, `at` milliseconds after T0. Hints for timelines go in `span`. */
export function line(service, at, more = {}) {
  const id = `line${++made}`;
  const common = { message: "", format: "json", source: `${service}.log`, fields: {}, traceId: "r1", level: "info" };
  return { ...common, id, raw: id, position: made, sequence: made, service, time: T0 + at, ...more };
}

const http = (path, status) => ({ method: "GET", path, route: path, status });

/** The one line that a service writes when it has handled a request. */
export function request(service, start, durationMs, { path = `/${service}`, status = 200, ...span } = {}) {
  return line(service, start + durationMs, { kind: "request", durationMs, http: http(path, status), span });
}

export function opening(service, at, { path = `/${service}`, ...span } = {}) {
  return line(service, at, { kind: "request-start", http: http(path), span });
}

/** The line that ends an outgoing call. A status of null is a time-out. */
export function call(service, start, durationMs, { path, status = 200, ...span }) {
  const level = status === null ? "error" : "info";
  return line(service, start + durationMs, {
    kind: "call",
    level,
    durationMs,
    http: http(path, status ?? undefined),
    span,
  });
}

/** nginx's line, whose time is cut to the second. */
export function proxied(start, durationMs, attempts, more = {}) {
  const event = request("edge", start, durationMs, { path: "/web", ...more, attempts, proxy: true, coarse: true });
  return { ...event, time: Math.floor(event.time / 1000) * 1000, fields: { upstream_connect_time: "0.000" } };
}

/** Spans as indented text: a request by its service, a call or an attempt by its kind. */
export function outline(spans) {
  const depths = new Map();
  return spans.map(({ id, parentId, kind, service }) => {
    depths.set(id, (depths.get(parentId) ?? -1) + 1);
    return "  ".repeat(depths.get(id)) + (kind === "server" ? service : kind);
  });
}
