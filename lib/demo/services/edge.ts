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

/** nginx: passes a request to an instance of web, and tries the next when that refuses the connection. */
export function serveEdge(
  world: Simulation,
  visit: ShopRequest,
  page: Page,
  start: number,
  connection: number,
): EdgeResult {
  const { dice, stamps, journal, fleet } = world;
  const { method, path, steps } = page;
  const { ip, agent, token, user } = visit.client;
  const request = `${method} ${path} HTTP/1.1`;
  const complain = (time: number, level: string, message: string, upstream: string): void => {
    const context = `client: 10.0.0.2, server: ${SITE}, request: "${request}", upstream: "http://${upstream}${path}", host: "${SITE}"`;
    const line = `${stamps.nginxError(time)} [${level}] ${EDGE_PID}#${EDGE_PID}: *${connection} ${message}, ${context}`;
    journal.write("edge.error.log", time, line);
  };

  const first = dice.pick(fleet.web);
  const retried = dice.chance(0.003);
  const instance = retried ? fleet.web[first.number % fleet.web.length]! : first;
  const sent = retried ? start + 1 : start;
  if (retried)
    complain(sent, "error", "connect() failed (111: Connection refused) while connecting to upstream", first.address);
  const reply = serveWeb(world, { visit, instance, method, path, start: sent + 1, seq: 0 }, steps);

  const patienceMs = dice.chance(0.015) ? dice.between(10, 80) : dice.between(2000, 9000);
  const abandoned = reply.end - start > patienceMs;
  const [end, status] = abandoned ? [start + patienceMs, 499] : [reply.end + 1, reply.status];
  if (abandoned) {
    const message =
      "epoll_wait() reported that client prematurely closed connection, so upstream connection is closed too";
    complain(end, "info", `${message} while sending request to upstream`, instance.address);
  }

  const tries = (refused: string, last: string | number): string => (retried ? `${refused}, ${last}` : `${last}`);
  const times = `${seconds(end - start)}|${tries("0.001", seconds(end - sent))}|${tries("-", "0.001")}`;
  const statuses = `${status}|${tries("502", abandoned ? "-" : status)}`;
  const bytes = `${dice.between(300, 900)}|${abandoned ? 0 : dice.between(400, 9000)}|-|-`;
  journal.write(
    "edge.access.log",
    end,
    `${stamps.nginxAccess(end)}|edge-1|10.0.0.2|${tries(first.address, instance.address)}|${times}|${statuses}|${bytes}|-|` +
      `${request}|${agent}|https://${SITE}/|^_^|https|${method}|${visit.id}|0|^_^|${ip}|${token ? `Bearer ${token}` : "-"}|${user ?? "-"}`,
  );
  world.count("edge", visit, status);
  return { status, durationMs: end - start, retried };
}
