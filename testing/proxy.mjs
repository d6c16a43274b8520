// An HTTP proxy that records what Spoor sends to a cluster, and can change or replace the responses.
import { createServer, request as forward } from "node:http";
import { buffer } from "node:stream/consumers";
import { listenOnLoopback } from "./net.mjs";

/**
 * @typedef {object} RecordedRequest
 * @property {string} method
 * @property {string} url The path and query.
 * @property {import("node:http").IncomingHttpHeaders} headers
 * @property {string} body
 * @property {boolean} abandoned Whether the client closed the connection before the response ended.
 *
 * @typedef {object} ProxyOptions
 * @property {string} [prefix] A path under which the cluster is served, as a reverse proxy might do.
 * @property {(request: RecordedRequest, response: import("node:http").ServerResponse) => unknown} [intercept]
 *   Handles a request in the cluster's place if it returns a truthy value.
 * @property {(url: string) => string} [rewrite] Changes a request's path and query.
 * @property {(body: string) => string} [edit] Changes a response's body.
 */

/** @param {string} target The cluster's URL. @param {ProxyOptions} [options] */
export async function startProxy(
  target,
  { prefix = "", intercept, rewrite = (url) => url, edit = (body) => body } = {},
) {
  /** @type {RecordedRequest[]} */
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method = "GET", url = "/", headers } = request;
    const body = await buffer(request).catch(() => Buffer.alloc(0));
    const record = { method, url, headers, body: String(body), abandoned: false };
    requests.push(record);
    response.on("close", () => (record.abandoned = !response.writableEnded));
    if (intercept?.(record, response)) return;
    if (!url.startsWith(prefix)) return response.writeHead(404).end("Not here");
    forward(target + rewrite(url.slice(prefix.length)), { method, headers }, async (upstream) => {
      const text = edit(String(await buffer(upstream).catch(() => "")));
      response.writeHead(upstream.statusCode ?? 502, { "content-type": upstream.headers["content-type"] }).end(text);
    })
      .on("error", () => response.destroy())
      .end(body);
  });
  const port = await listenOnLoopback(server);
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${port}${prefix}`, requests, close };
}

/** The requests that could change a cluster. @param {RecordedRequest[]} requests */
export const writesAmong = (requests) =>
  requests.filter(({ method, url }) => method !== "GET" && !(method === "POST" && url.endsWith("/_msearch")));

/** The searches inside the recorded `_msearch` requests. @param {RecordedRequest[]} requests */
export function searchesAmong(requests) {
  const lines = requests.filter(({ url }) => url.endsWith("/_msearch")).flatMap(({ body }) => body.trim().split("\n"));
  const objects = lines.map((line) => JSON.parse(line));
  return objects.flatMap((body, i) => (i % 2 ? { header: objects[i - 1], body } : []));
}
