import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { buffer } from "node:stream/consumers";

/**
 * Stands before a real server and records what is sent to it. `intercept(record, response)` may answer
 * a request itself, and says so by returning true. `rewrite` changes a URL on its way in, and `edit` a body on its way out.
 */
export async function startProxy(
  target,
  { prefix = "", intercept, rewrite = (url) => url, edit = (text) => text } = {},
) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = await buffer(request).catch(() => Buffer.alloc(0));
    const record = { method, url, headers, body: String(body), abandoned: false };
    requests.push(record);
    response.on("close", () => (record.abandoned = !response.writableEnded));
    if (intercept?.(record, response)) return;
    if (!url.startsWith(prefix)) return response.writeHead(404).end("Not here");
    forward(target + rewrite(url.slice(prefix.length)), { method, headers }, async (answer) => {
      const text = edit(String(await buffer(answer).catch(() => "")));
      response.writeHead(answer.statusCode, { "content-type": answer.headers["content-type"] }).end(text);
    })
      .on("error", () => response.destroy())
      .end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => new Promise((done) => server.close(done).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}${prefix}`, requests, close };
}

/** The requests that could change a cluster. */
export const writesAmong = (requests) =>
  requests.filter(({ method, url }) => method !== "GET" && !(method === "POST" && url.endsWith("/_msearch")));

/** The searches inside the recorded `_msearch` requests. */
export function searchesAmong(requests) {
  const lines = requests.filter(({ url }) => url.endsWith("/_msearch")).flatMap(({ body }) => body.trim().split("\n"));
  return lines.flatMap((line, i) => (i % 2 ? { header: JSON.parse(lines[i - 1]), body: JSON.parse(line) } : []));
}
