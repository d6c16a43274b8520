import { NEXT_TICK, nodeStack } from "../output/stacks";
import type { Call, Endpoint, Instance, CallResult, ServiceName, Simulation } from "../simulation/simulation";

/** Writes a bunyan line. `rest` is the fields between `level` and `time`, as JSON text. */
export function logWeb(sim: Simulation, { host, pid }: Instance, time: number, level: number, rest: string): void {
  const head = `"name":"web","hostname":"${host}","pid":${pid},"level":${level}`;
  sim.logs.write(`web.${host}.log`, time, `{${head},${rest},"time":"${sim.timestamps.iso(time)}","v":0}`);
}

export interface OutgoingCall {
  service: ServiceName;
  endpoint: Endpoint;
  method: string;
  path: string;
}

/** The calls of one step are made in parallel. A step that fails ends the request. */
export type Steps = OutgoingCall[][];

const CALL_TIMEOUT_MS = 3000;
const RENDER_FRAMES = [
  "JSON.parse (<anonymous>)",
  "readBasket (~/server/basket.js:22:15)",
  "renderPage (~/server/render.js:67:18)",
  NEXT_TICK,
];

type Log = (time: number, level: number, event: string, rest: string) => void;

function callService(sim: Simulation, call: Call, outgoing: OutgoingCall, sent: number, log: Log): CallResult {
  const { service, endpoint, method, path } = outgoing;
  const instance = sim.random.pick(sim.instances[service]);
  const target = `"service_req":{"host":"${instance.address}","method":"${method}","path":"${path}"}`;
  log(sent, 30, "service-start", `${target},"msg":"calling service"`);
  const response = endpoint(sim, { ...call, instance, method, path, start: sent + 1, seq: call.seq + 1 });
  const timedOut = response.end + 1 - sent > CALL_TIMEOUT_MS;
  const end = timedOut ? sent + CALL_TIMEOUT_MS : response.end + 1;
  if (timedOut || response.status === undefined) {
    const reason = timedOut ? "ETIMEDOUT" : `connect ECONNREFUSED ${instance.address}`;
    const failure = `${target},"service_res":{"tm":${end - sent}},"err":{"msg":"${reason}"}`;
    log(end, 50, "service-err", `${failure},"msg":"service did not answer"`);
    return { status: timedOut ? 504 : 503, end };
  }
  const result = `${target},"service_res":{"http_code":${response.status},"tm":${end - sent}}`;
  if (response.status < 500) log(end, 30, "service-end", `${result},"msg":"service answered"`);
  else log(end, 40, "service-err", `${result},"msg":"service failed"`);
  return { status: response.status < 500 ? response.status : 502, end };
}

export function serveWeb(sim: Simulation, call: Call, steps: Steps): CallResult {
  const { request, instance, method, path, start } = call;
  const { device, user, ip, agent } = request.client;
  const who = `"rrdid":"${device}","req_id":"${request.id}"${user ? `,"uid":"${user}"` : ""}`;
  const context = `${who},"d":{"url":"${path}","ip":"${ip}","ua":"${agent}"}`;
  const log: Log = (time, level, event, rest) =>
    logWeb(sim, instance, time, level, `"scope":"visit","event":"${event}",${context},${rest}`);

  log(start, 30, "client-req", `"extra":"method=${method}","msg":"request received"`);
  let [end, status] = [start + 1, steps.length ? 200 : 404];
  for (const step of steps) {
    const sent = end;
    const responses = step.map((outgoing) => callService(sim, call, outgoing, sent, log));
    end = Math.max(...responses.map((response) => response.end)) + 1;
    status = Math.max(status, ...responses.map((response) => response.status));
    if (status >= 400) break;
  }
  end += sim.random.latency(3);
  if (status === 200 && sim.random.chance(0.0006)) {
    status = 500;
    const msg = `Unterminated string in JSON at position ${sim.random.between(3900, 4090)}`;
    const err = JSON.stringify({ msg, stack: nodeStack(instance, `SyntaxError: ${msg}`, RENDER_FRAMES) });
    log(end, 50, "trace", `"err":${err},"msg":"could not render the page"`);
  }
  const outcome = `"tm":${end - start},"extra":"method=${method} http_code=${status}"`;
  log(end, 30, "client-res", `${outcome},"msg":"response sent"`);
  return sim.recordResponse("web", request, status, end);
}
