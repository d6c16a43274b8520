import { SLOW_GATEWAY } from "../incidents";
import { NEXT_TICK, nodeStack } from "../output/stacks";
import type { Endpoint, Instance, Simulation } from "../simulation/simulation";

/** Writes a winston event. `rest` is the end of its JSON. */
export function logBilling(world: Simulation, { host }: Instance, time: number, level: string, rest: string): void {
  const head = `"datetime":"${world.stamps.local(time)}","timestamp":${time},"level":"${level}","server":"${host}"`;
  world.journal.write("billing.app.log", time, `{${head},${rest}}`);
}

const GATEWAYS = [SLOW_GATEWAY, { name: "ledgerpay", host: "pay.ledgerpay.example" }];
const TEST_CARDS = ["4111111111111111", "5105105105105100", "4000056655665556"];
const GATEWAY_TIMEOUT_MS = 2500;
const CHARGE_FRAMES = [NEXT_TICK, "async chargeCard (~/lib/charge.js:48:20)"];
const TIMEOUT_FRAMES = [
  "Timeout.giveUp [as _onTimeout] (~/lib/gateway.js:33:16)",
  "listOnTimeout (node:internal/timers:581:17)",
];

export const chargeCard: Endpoint = (world, { visit, instance, method, path, start }) => {
  const { dice } = world;
  const log = (time: number, level: string, event: string, d: object): void => {
    const request = `"reqId":"${visit.id}","reqLife":${(time - start) * 1e6},"reqUid":"${visit.client.user}"`;
    logBilling(
      world,
      instance,
      time,
      level,
      `"event":"${event}",${request},"d":${JSON.stringify(d)},"content":"(Empty)"`,
    );
  };
  const gateway = dice.pick(GATEWAYS);
  const target = { url: `https://${gateway.host}/v2/payments`, alias: gateway.name };
  const slow = gateway === SLOW_GATEWAY && world.suffers("slow-dependency", start);
  visit.affected ||= slow;
  const cost = Math.min(GATEWAY_TIMEOUT_MS, dice.latency(slow ? 2400 : 130));
  const sent = start + dice.latency(3);
  const fail = (event: string, code: number, msg: string, frames: string[]): void =>
    log(sent + cost, "ERROR", event, {
      ...target,
      code,
      cost,
      msg,
      stack: nodeStack(instance, `GatewayError: ${msg}`, frames),
    });

  log(start, "INFO", "client-init", { url: path, method });
  log(sent, "INFO", "http-start", {
    ...target,
    body: `card=${dice.pick(TEST_CARDS)}&cents=${dice.between(6, 240) * 50}`,
  });
  let status = dice.chance(0.03) ? 402 : 201;
  if (cost === GATEWAY_TIMEOUT_MS) {
    status = 504;
    fail("http-timeout", -1, `${gateway.name} did not answer in ${cost}ms`, TIMEOUT_FRAMES);
  } else if (dice.chance(0.004)) {
    status = 502;
    fail("http-error", 503, `${gateway.name} is unavailable`, ["readReply (~/lib/gateway.js:61:11)", ...CHARGE_FRAMES]);
  } else
    log(sent + cost, "INFO", "http-success", {
      ...target,
      code: 0,
      cost,
      msg: status === 402 ? "declined" : "approved",
    });
  const end = sent + cost + dice.latency(3);
  log(end, "INFO", "client-response", { url: path, method, status });
  world.count("billing", visit, status);
  return { status, end };
};
