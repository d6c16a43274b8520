import { readdirSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import type { Access } from "@/lib/auth/access";
import { PEER_HEADER } from "@/lib/auth/request/addresses";
import { challengeFor, loginRequired } from "@/lib/auth/authorize";
import { packageRoot } from "@/lib/config/package-root";
import { isProblem, type Problem } from "@/lib/util/problem";

/** The pages and scripts that need no login, and the API, where each route checks access itself. */
const OPEN_PATHS = /^\/(?:login$|s\/[^/]+$|_next\/static\/|api\/)/;
/** Browsers and crawlers fetch the files of public/ without a session. */
const PUBLIC_FILES = new Set(readdirSync(join(packageRoot(), "public")).map((name) => `/${name}`));

function refuse(response: ServerResponse, headers: Headers, { status, code, message }: Problem): void {
  response.writeHead(status, {
    "content-type": "application/json",
    ...(status === 401 && challengeFor(headers)),
  });
  response.end(JSON.stringify({ error: { code, message } }));
}

/**
 * Rejects a request from another site, and redirects one for a page to the login if it has no session. Returns whether
 * it has responded. The redirect is only a convenience: `route` and `readerForPage` check access where data is read.
 */
export async function rejectIfForbidden(
  access: Access,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  request.headers[PEER_HEADER] = request.socket.remoteAddress ?? "";
  const headers = new Headers(
    Object.entries(request.headers).map(([name, value]): [string, string] => [name, String(value)]),
  );
  const { method = "GET", url = "/" } = request;
  try {
    access.rejectCrossSite(method, headers);
  } catch (error) {
    if (!isProblem(error)) throw error;
    refuse(response, headers, error);
    return true;
  }
  const path = url.split("?", 1)[0]!;
  if (OPEN_PATHS.test(path) || PUBLIC_FILES.has(path) || (await access.identify(headers))) return false;
  if (method !== "GET" || !(headers.get("accept")?.includes("text/html") ?? false))
    refuse(response, headers, loginRequired());
  else
    response
      .writeHead(303, { location: `/login?${new URLSearchParams({ next: url })}`, "cache-control": "no-store" })
      .end();
  return true;
}
