import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import type { Config } from "@/lib/config/config";
import { packageRoot } from "@/lib/config/package-root";
import { codeOf, Problem } from "@/lib/util/problem";
import { rejectIfForbidden } from "./guard";
import { logRequest } from "./request-log";
import type { Runtime } from "../runtime";
import { setSecurityHeaders } from "./security-headers";

export interface WebServer {
  /** The server's URL as seen from this machine. */
  url: string;
  /** Stops accepting connections, and waits for the requests in progress. */
  drain(): Promise<void>;
}

const DRAIN_MS = 10_000;
/** Longer than proxies keep an idle connection, so that they never reuse one that is being closed. */
const KEEP_ALIVE_MS = 75_000;
/** Queries and cursors travel in the URL. */
const MAX_HEADER_BYTES = 128 * 1024;
const WILDCARDS: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

async function listen(server: Server, { host, port }: Config): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const reasons: Record<string, string> = {
      EADDRINUSE: `Port ${port} is taken. Stop what uses it, or choose another with --port.`,
      EACCES: `This user may not serve on port ${port}. Choose one above 1023 with --port.`,
    };
    throw new Problem(
      "cannot_listen",
      reasons[codeOf(error) ?? ""] ?? `${host} is not an address of this machine. Check --host.`,
      500,
    );
  }
  const reached = WILDCARDS[host] ?? host;
  return `http://${reached.includes(":") ? `[${reached}]` : reached}:${(server.address() as AddressInfo).port}`;
}

async function prepareApp(server: Server, url: URL, dev: boolean) {
  const dir = packageRoot();
  if (!dev && !existsSync(join(dir, ".next", "BUILD_ID")))
    throw new Problem("not_built", "The app is not built. Run npm run build.", 500);
  Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: "1", NODE_ENV: dev ? "development" : "production" });
  const { default: next } = await import("next");
  const app = next({ dir, dev, quiet: !dev, httpServer: server, hostname: url.hostname, port: Number(url.port) });
  await app.prepare();
  return app.getRequestHandler();
}

function drain(server: Server): Promise<void> {
  const closed = new Promise<void>((resolve) => server.close(() => resolve()));
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  return closed.finally(() => [sweep, cutOff].forEach(clearTimeout));
}

/** Serves the built app, or with `dev` its source. */
export async function serveApp(runtime: Runtime, dev: boolean): Promise<WebServer> {
  // An upload or a piped stream may take any time, so Node's request time-out is off.
  const server = createServer({
    keepAliveTimeout: KEEP_ALIVE_MS,
    maxHeaderSize: MAX_HEADER_BYTES,
    requestTimeout: 0,
    headersTimeout: 60_000,
  });
  const url = await listen(server, runtime.config);
  const preparing = prepareApp(server, new URL(url), dev);
  server.on("request", async (request, response) => {
    logRequest(runtime.log, request, response);
    setSecurityHeaders(request, response, dev);
    try {
      if (await rejectIfForbidden(runtime.access, request, response)) return;
      await (
        await preparing
      )(request, response);
    } catch (error) {
      runtime.log.error({ reqId: request.headers["x-request-id"], err: error }, "request failed");
      response.destroy();
    }
  });
  await preparing.catch((error: unknown) => {
    server.close();
    throw error;
  });
  return { url, drain: () => drain(server) };
}
