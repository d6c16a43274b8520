import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Logger } from "../log";

const PLAUSIBLE_ID = /^[\w.-]{8,128}$/;

/** Leaves out the query string, which holds what people searched for, and a snapshot's token, which is a secret. */
function loggedPath(url: string): string {
  return url.replace(/\?.*/s, "").replace(/^(\/s|\/api\/snapshots)\/[^/]+/, "$1/:token");
}

/** Gives the request an id, or keeps the proxy's. When it ends, logs it as pino-http would, a format that Spoor itself parses. */
export function logRequest(log: Logger, request: IncomingMessage, response: ServerResponse): void {
  const given = request.headers["x-request-id"];
  const reqId = typeof given === "string" && PLAUSIBLE_ID.test(given) ? given : randomUUID();
  request.headers["x-request-id"] = reqId;
  response.setHeader("x-request-id", reqId);
  if (!log.isLevelEnabled("info")) return;
  const req = { method: request.method, url: loggedPath(request.url ?? "") };
  const began = performance.now();
  response.once("close", () => {
    const statusCode = response.writableFinished ? response.statusCode : 499;
    const responseTime = Math.round((performance.now() - began) * 10) / 10;
    log[statusCode >= 500 ? "error" : "info"]({ reqId, req, res: { statusCode }, responseTime }, "request completed");
  });
}
