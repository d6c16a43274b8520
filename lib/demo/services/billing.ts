import { SLOW_GATEWAY } from "../incidents";
import { NEXT_TICK, nodeStack } from "../output/stacks";
import type { Endpoint, Instance, Simulation } from "../simulation/simulation";

/** Writes a winston event. `rest` is its last fields, as JSON text. */
export function logBilling(sim: Simulation, { host }: Instance, time: number, level: string, rest: string): void {
  const head = `"datetime":"${sim.timestamps.local(time)}","timestamp":${time},"level":"${level}","server":"${host}"`;
  sim.logs.write("billing.app.log", time, `{${head},${rest}}`);
}

const GATEWAYS = [SLOW_GATEWAY, { name: "ledgerpay", host: "pay.ledgerpay.example" }];
const TEST_CARDS = ["4111111111111111", "5105105105105100", "4000056655665556"];
const GATEWAY_TIMEOUT_MS = 2500;
const CHARGE_FRAMES = [NEXT_TICK, "async chargeCard (~/lib/charge.js:48:20)"];
const TIMEOUT_FRAMES = [
  "Timeout.giveUp [as _onTimeout] (~/lib/gateway.js:33:16)",
  "listOnTimeout (node:internal/timers:581:17)",
];

export const chargeCard: Endpoint = (sim, { request, instance, method, path, start }) => {
  const { random } = sim;
  const log = (time: number, level: string, event: string, d: object): void => {
    const context = `"reqId":"${request.id}","reqLife":${(time - start) * 1e6},"reqUid":"${request.client.user}"`;
    const fields = `"event":"${event}",${context},"d":${JSON.stringify(d)},"content":"(Empty)"`;
    logBilling(sim, instance, time, level, fields);
  };
  const gateway = random.pick(GATEWAYS);
  const target = { url: `https://${gateway.host}/v2/payments`, alias: gateway.name };
  const slow = gateway === SLOW_GATEWAY && sim.hasIncident("slow-dependency", start);
  request.affected ||= slow;
  const cost = Math.min(GATEWAY_TIMEOUT_MS, random.latency(slow ? 2400 : 130));
  const sent = start + random.latency(3);
  const fail = (event: string, code: number, msg: string, frames: string[]): void => {
    const stack = nodeStack(instance, `GatewayError: ${msg}`, frames);
    log(sent + cost, "ERROR", event, { ...target, code, cost, msg, stack });
  };

  log(start, "INFO", "client-init", { url: path, method });
  const body = `card=${random.pick(TEST_CARDS)}&cents=${random.between(6, 240) * 50}`;
  log(sent, "INFO", "http-start", { ...target, body });
  let status = random.chance(0.03) ? 402 : 201;
  if (cost === GATEWAY_TIMEOUT_MS) {
    status = 504;
    fail("http-timeout", -1, `${gateway.name} did not answer in ${cost}ms`, TIMEOUT_FRAMES);
  } else if (random.chance(0.004)) {
    status = 502;
    fail("http-error", 503, `${gateway.name} is unavailable`, ["readReply (~/lib/gateway.js:61:11)", ...CHARGE_FRAMES]);
  } else {
    const msg = status === 402 ? "declined" : "approved";
    log(sent + cost, "INFO", "http-success", { ...target, code: 0, cost, msg });
  }
  const end = sent + cost + random.latency(3);
  log(end, "INFO", "client-response", { url: path, method, status });
  return sim.recordResponse("billing", request, status, end);
};
