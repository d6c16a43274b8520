import type { IncomingMessage, ServerResponse } from "node:http";
import type { Access } from "@/lib/auth/access";
import { PEER_HEADER } from "@/lib/auth/request/addresses";
import { challengeFor, loginRequired } from "@/lib/auth/authorize";
import { isProblem, type Problem } from "@/lib/util/problem";

/** What needs no login, and the API, where each route decides for itself. */
const OPEN_PATHS = /^\/(?:login$|icon\.svg$|s\/[^/]+$|_next\/static\/|api\/)/;

function refuse(response: ServerResponse, headers: Headers, { status, code, message }: Problem): void {
  response.writeHead(status, {
    "content-type": "application/json",
    ...(status === 401 && challengeFor(headers)),
  });
  response.end(JSON.stringify({ error: { code, message } }));
}

/**
 * Answers the request itself, and says so, when it comes from another site or asks for a page with no login.
 * It only points the way: data is guarded where it is read, by `route` and `readerForPage`.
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
  if (OPEN_PATHS.test(url.split("?", 1)[0]!) || (await access.identify(headers))) return false;
  if (method !== "GET" || !(headers.get("accept")?.includes("text/html") ?? false))
    refuse(response, headers, loginRequired());
  else
    response
      .writeHead(303, { location: `/login?${new URLSearchParams({ next: url })}`, "cache-control": "no-store" })
      .end();
  return true;
}
