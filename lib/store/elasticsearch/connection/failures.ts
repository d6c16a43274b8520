// Says why a request to the cluster failed, and what to do about it.
import { isObject } from "@/lib/util/json";
import { messageOf, Problem } from "@/lib/util/problem";

export interface Cause {
  type?: string;
  reason?: string | null;
  caused_by?: Cause;
  root_cause?: Cause[];
}

export interface Reply {
  statusCode?: number;
  headers?: Record<string, unknown>;
  body?: unknown;
}

export interface Peer {
  label: string;
  hasCredentials: boolean;
}

export const unavailable = (message: string): Problem => new Problem("store_unavailable", message, 503);
const badConnection = (code: string, message: string): Problem => new Problem(code, message, 502);

function rootCauseOf(cause: Cause): Cause {
  const inner = cause.root_cause?.[0] ?? cause.caused_by;
  return inner ? rootCauseOf(inner) : cause;
}

export function reasonOf(cause: Cause | string | undefined): string {
  if (!isObject(cause)) return String(cause ?? "no reason given").slice(0, 300);
  const { type, reason } = rootCauseOf(cause);
  return (reason ?? type ?? "no reason given").slice(0, 300).replace(/\.$/, "");
}

/** The failure of a request that the cluster itself answered. */
export function problemOfError(
  { label, hasCredentials }: Peer,
  status: number,
  cause: Cause | string | undefined,
): Problem {
  const reason = reasonOf(cause);
  if (status === 401) {
    const fix = "SPOOR_ES_USER and SPOOR_ES_PASSWORD, or SPOOR_ES_API_KEY";
    const message = hasCredentials
      ? `${label} refused the credentials (401). Check ${fix}.`
      : `${label} asks for credentials (401). Set ${fix}.`;
    return badConnection("cluster_unauthorised", message);
  }
  if (/cluster_block/.test(JSON.stringify(cause ?? ""))) return unavailable(`${label} has blocked this: ${reason}.`);
  if (status === 403) {
    const fix = "Reading needs read and view_index_metadata on the log indices; --index names those that you may read.";
    return badConnection("cluster_forbidden", `${label} does not allow this user that (403): ${reason}. ${fix}`);
  }
  if (/too_many_(?:buckets|(?:nested_)?clauses)|too_complex/.test(JSON.stringify(cause ?? ""))) {
    return new Problem("too_complex", `This question is too large for ${label}: ${reason}. Narrow it.`, 422);
  }
  if (status === 429) return unavailable(`${label} is overloaded (429): ${reason}. Try again shortly.`);
  if (status >= 500) return unavailable(`${label} cannot answer now (${status}): ${reason}.`);
  const type = isObject(cause) ? cause.type : undefined;
  return new Problem("cluster_refused", `${label} refused a request (${status}): ${reason}.`, 502, { status, type });
}

/** The failure of an HTTP answer, which may not be a cluster's at all. */
export function problemOfResponse(peer: Peer, { statusCode = 0, headers = {}, body }: Reply): Problem {
  const { label } = peer;
  if (headers["kbn-name"] || headers["osd-name"]) {
    const product = headers["kbn-name"] ? "Kibana" : "OpenSearch Dashboards";
    const message = `${label} is ${product}, not the cluster behind it. Give --es the cluster's own URL, usually on port 9200.`;
    return badConnection("not_a_cluster", message);
  }
  const cause = isObject(body) ? (body.error as Cause | string | undefined) : undefined;
  if (isObject(cause) || [401, 403, 413, 429].includes(statusCode) || statusCode >= 500) {
    return problemOfError(peer, statusCode, cause);
  }
  const fix = "Check the port and any path prefix in --es.";
  const message = `${label} answered ${statusCode}, but not as Elasticsearch or OpenSearch would. ${fix}`;
  return new Problem("not_a_cluster", message, 502, { status: statusCode });
}

/** The failure of a request that got no answer. */
export function problemOfNetwork({ label }: Peer, error: unknown): Problem {
  const detail = messageOf(error);
  const has = (pattern: RegExp): boolean => pattern.test(detail);
  if (has(/fingerprint/i)) {
    const message = `The certificate of ${label} does not have the fingerprint in --es-fingerprint. Check it, or use --es-ca.`;
    return badConnection("bad_certificate", message);
  }
  if (has(/altnames/i)) {
    const message = `The certificate of ${label} is for another host name. Give --es a name that it lists (${detail}).`;
    return badConnection("bad_certificate", message);
  }
  if (has(/certificate/i)) {
    const fix = "Give its CA with --es-ca FILE, or the CA's SHA-256 with --es-fingerprint.";
    return badConnection("bad_certificate", `The certificate of ${label} is not trusted (${detail}). ${fix}`);
  }
  if (has(/wrong version number|packet length too long|EPROTO/i)) {
    return badConnection("not_a_cluster", `${label} does not speak TLS. Begin the URL with http://.`);
  }
  if (has(/ECONNREFUSED/) || !detail) {
    return unavailable(`${label} refused the connection. Check that the cluster is running, and the port in --es.`);
  }
  if (has(/ENOTFOUND|EAI_AGAIN/)) return unavailable(`The host of ${label} was not found. Check its name in --es.`);
  if (has(/timed out/i)) return unavailable(`${label} did not answer in time. It may be overloaded or cut off.`);
  const hint =
    label.startsWith("http:") && has(/hang up|ECONNRESET|Parse Error/)
      ? " If it uses TLS, begin the URL with https://."
      : "";
  return unavailable(`The connection to ${label} broke (${detail.replace(/ - Local: .*/, "")}).${hint}`);
}
