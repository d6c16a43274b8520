import type { Endpoint, Instance, Simulation } from "../simulation/simulation";

/** Writes a winston JSON line. `rest` is the end of its JSON. */
export function logShipping(world: Simulation, { host }: Instance, time: number, level: string, rest: string): void {
  const head = `"timestamp":"${world.stamps.iso(time)}","level":"${level}","service":"shipping","hostname":"${host}"`;
  world.journal.write("shipping.app.log", time, `{${head},${rest}}`);
}

const CARRIERS = ["parcelway", "swiftpost", "greenvan"];

export const quoteDelivery: Endpoint = (world, { visit, instance, method, path, start }) => {
  if (world.suffers("silent-service", start)) {
    visit.affected = true;
    return { end: start + 1 };
  }
  const [tookMs, carrier] = [world.query(21), world.dice.pick(CARRIERS)];
  const context = `"requestId":"${visit.id}","carrier":"${carrier}"`;
  if (world.dice.chance(0.03)) {
    const message = `Rates of ${carrier} are ${world.dice.between(61, 240)} minutes old, using them anyway`;
    logShipping(world, instance, start + 1, "warn", `"message":"${message}",${context}`);
  }
  const request = `"method":"${method}","url":"${path}","statusCode":200,"durationMs":${tookMs}`;
  logShipping(world, instance, start + tookMs, "info", `"message":"Request handled",${context},${request}`);
  world.count("shipping", visit, 200);
  return { status: 200, end: start + tookMs };
};
