// Turns each failure of a request to the cluster into a `Problem` that says what to do about it.
import type { DiagnosticResult, estypes } from "@elastic/elasticsearch";
import { isObject } from "@/lib/util/json";
import { isProblem, messageOf, Problem } from "@/lib/util/problem";

/** What messages need to know about the cluster. */
export interface Peer {
  /** Its URLs, without credentials. */
  label: string;
  hasCredentials: boolean;
}

export const unavailable = (message: string): Problem => new Problem("store_unavailable", message, 503);
const badConnection = (code: string, message: string): Problem => new Problem(code, message, 502);

const isErrorCause = (error: unknown): error is estypes.ErrorCause => isObject(error);

/** The reason of an error's root cause. A proxy may send a string in place of an error object, or nothing. */
export function reasonOf(error: unknown): string {
  if (!isErrorCause(error)) return String(error ?? "no reason given").slice(0, 300);
  const inner = error.root_cause?.[0] ?? error.caused_by;
  return inner ? reasonOf(inner) : reasonOf(error.reason ?? error.type).replace(/\.$/, "");
}

/** For `catch`: turns a 404 into undefined, and throws any other error again. */
export function ignoreNotFound(error: unknown): undefined {
  if (!isProblem(error) || error.details?.status !== 404) throw error;
}

/** For an error that the cluster reported, whether for a whole request or for one item of `_msearch` or `_bulk`. */
export function problemOfError({ label, hasCredentials }: Peer, status: number, cause: unknown): Problem {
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
    return badConnection("cluster_forbidden", `${label} does not allow this user to do that (403): ${reason}. ${fix}`);
  }
  if (/too_many_(?:buckets|(?:nested_)?clauses)|too_complex/.test(JSON.stringify(cause ?? ""))) {
    return new Problem("too_complex", `This query is too large for ${label}: ${reason}. Narrow it.`, 422);
  }
  if (status === 429) return unavailable(`${label} is overloaded (429): ${reason}. Try again shortly.`);
  if (status >= 500) return unavailable(`${label} cannot answer now (${status}): ${reason}.`);
  const type = isObject(cause) ? cause.type : undefined;
  return new Problem("cluster_refused", `${label} refused a request (${status}): ${reason}.`, 502, { status, type });
}

/** For an HTTP response that is not a success. It may come from a proxy or from Kibana rather than from a cluster. */
export function problemOfResponse(peer: Peer, { statusCode = 0, headers = {}, body }: DiagnosticResult): Problem {
  const { label } = peer;
  if (headers["kbn-name"] || headers["osd-name"]) {
    const product = headers["kbn-name"] ? "Kibana" : "OpenSearch Dashboards";
    const message = `${label} is ${product}, not the cluster behind it. Give --es the cluster's own URL, usually on port 9200.`;
    return badConnection("not_a_cluster", message);
  }
  const cause = isObject(body) ? body.error : undefined;
  if (isObject(cause) || [401, 403, 413, 429].includes(statusCode) || statusCode >= 500) {
    return problemOfError(peer, statusCode, cause);
  }
  const fix = "Check the port and any path prefix in --es.";
  const message = `${label} answered ${statusCode}, but not as Elasticsearch or OpenSearch would. ${fix}`;
  return new Problem("not_a_cluster", message, 502, { status: statusCode });
}

/** For a request that got no response. */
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
