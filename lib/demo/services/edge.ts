import type { Page } from "../simulation/traffic";
import type { ShopRequest, Simulation } from "../simulation/simulation";
import { serveWeb } from "./web";

const SITE = "fernhill.example";
export const EDGE_PID = 2214;

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

export interface EdgeResult {
  status: number;
  durationMs: number;
  retried: boolean;
}

/** Simulates nginx: proxies a request to an instance of web, and tries the next one if the connection is refused. */
export function serveEdge(sim: Simulation, request: ShopRequest, page: Page, start: number): EdgeResult {
  const { random, timestamps, logs, instances } = sim;
  const { method, path, steps } = page;
  const { ip, agent, token, user } = request.client;
  const requestLine = `${method} ${path} HTTP/1.1`;
  const logError = (time: number, level: string, message: string, upstream: string): void => {
    const context = `client: 10.0.0.2, server: ${SITE}, request: "${requestLine}", upstream: "http://${upstream}${path}", host: "${SITE}"`;
    const line = `${timestamps.nginxError(time)} [${level}] ${EDGE_PID}#${EDGE_PID}: *${request.connection} ${message}, ${context}`;
    logs.write("edge.error.log", time, line);
  };

  const first = random.pick(instances.web);
  const retried = random.chance(0.003);
  const instance = retried ? instances.web[first.number % instances.web.length]! : first;
  const sent = retried ? start + 1 : start;
  if (retried)
    logError(sent, "error", "connect() failed (111: Connection refused) while connecting to upstream", first.address);
  const response = serveWeb(sim, { request, instance, method, path, start: sent + 1, seq: 0 }, steps);

  const clientTimeoutMs = random.chance(0.015) ? random.between(10, 80) : random.between(2000, 9000);
  const abandoned = response.end - start > clientTimeoutMs;
  const [end, status] = abandoned ? [start + clientTimeoutMs, 499] : [response.end + 1, response.status];
  if (abandoned) {
    const message =
      "epoll_wait() reported that client prematurely closed connection, so upstream connection is closed too";
    logError(end, "info", `${message} while sending request to upstream`, instance.address);
  }

  const perUpstream = (refused: string, last: string | number): string => (retried ? `${refused}, ${last}` : `${last}`);
  const times = `${seconds(end - start)}|${perUpstream("0.001", seconds(end - sent))}|${perUpstream("-", "0.001")}`;
  const statuses = `${status}|${perUpstream("502", abandoned ? "-" : status)}`;
  const bytes = `${random.between(300, 900)}|${abandoned ? 0 : random.between(400, 9000)}|-|-`;
  logs.write(
    "edge.access.log",
    end,
    `${timestamps.nginxAccess(end)}|edge-1|10.0.0.2|${perUpstream(first.address, instance.address)}|${times}|${statuses}|${bytes}|-|` +
      `${requestLine}|${agent}|https://${SITE}/|^_^|https|${method}|${request.id}|0|^_^|${ip}|${token ? `Bearer ${token}` : "-"}|${user ?? "-"}`,
  );
  sim.recordResponse("edge", request, status, end);
  return { status, durationMs: end - start, retried };
}
