import { BAD_HOST, NOISY_CLIENT } from "../incidents";
import { NEXT_TICK, nodeStack } from "../output/stacks";
import type { Call, Endpoint, Instance, CallResult, Simulation } from "../simulation/simulation";

/** Writes a pino line. `rest` is its last fields, as JSON text. */
export function logCatalog(sim: Simulation, instance: Instance, time: number, level: number, rest: string): void {
  const { pid, host, version } = instance;
  const head = `"level":${level},"time":${time},"pid":${pid},"hostname":"${host}","name":"catalog","version":"${version}"`;
  sim.logs.write(`catalog.${host}.log`, time, `{${head},${rest}}`);
}

interface Failure {
  status: number;
  type: string;
  message: string;
  frames: string[];
}

const POOL_EXHAUSTED: Failure = {
  status: 503,
  type: "Error",
  message: "timeout exceeded when trying to connect",
  frames: ["~/node_modules/pg-pool/index.js:45:11", NEXT_TICK, "async withConnection (~/src/db/pool.js:31:18)"],
};

const QUERY_CANCELLED: Failure = {
  status: 500,
  type: "DatabaseError",
  message: "canceling statement due to statement timeout",
  frames: [
    "~/node_modules/pg/lib/client.js:545:17",
    NEXT_TICK,
    "async findPlants (~/src/search/find.js:58:20)",
    "async Object.search (~/src/routes/search.js:19:17)",
  ],
};

const NO_PHOTO: Failure = {
  status: 500,
  type: "TypeError",
  message: "Cannot read properties of undefined (reading 'url')",
  frames: [
    "coverPhoto (~/src/plants/photos.js:12:27)",
    "presentPlant (~/src/plants/present.js:44:12)",
    "Object.show (~/src/routes/plants.js:27:10)",
    NEXT_TICK,
  ],
};

function respond(sim: Simulation, call: Call, tookMs: number, outcome: number | Failure): CallResult {
  const { request, instance, method, path, start, seq } = call;
  if (instance.host === BAD_HOST && sim.hasIncident("bad-instance", start) && sim.random.chance(0.45)) {
    [tookMs, outcome, request.affected] = [1000 + sim.random.latency(4), POOL_EXHAUSTED, true];
  }
  const failure = typeof outcome === "number" ? undefined : outcome;
  const status = failure?.status ?? (outcome as number);
  const { user, token } = request.client;
  const identity = user ? `,"x-user-id":"${user}","authorization":"Bearer ${token}"` : "";
  const headers = `"host":"${instance.address}","x-request-seq":"${seq}"${identity}`;
  const requestText = `"req":{"id":"${request.id}","method":"${method}","url":"${path}","headers":{${headers}}}`;
  let ending = `"msg":"request completed"`;
  if (failure) {
    const { type, message, frames } = failure;
    const stack = nodeStack(instance, `${type}: ${message}`, frames);
    ending = `"err":${JSON.stringify({ type, message, stack })},"msg":"request errored"`;
  }
  const end = start + tookMs;
  const rest = `${requestText},"res":{"statusCode":${status}},"responseTime":${tookMs},${ending}`;
  logCatalog(sim, instance, end, failure ? 50 : 30, rest);
  return sim.recordResponse("catalog", request, status, end);
}

export const showPlant: Endpoint = (sim, call) => {
  const { random } = sim;
  return respond(sim, call, sim.queryMs(9), random.chance(0.003) ? NO_PHOTO : random.chance(0.02) ? 404 : 200);
};

export const searchPlants: Endpoint = (sim, call) => {
  if (call.request.client.user !== NOISY_CLIENT.user) return respond(sim, call, sim.queryMs(38), 200);
  call.request.affected = true;
  const tookMs = sim.random.latency(1300);
  return tookMs < 1500 ? respond(sim, call, tookMs, 200) : respond(sim, call, 1503, QUERY_CANCELLED);
};

export const reserveStock: Endpoint = (sim, call) => respond(sim, call, sim.queryMs(16), 201);
