import type { Endpoint, Instance, Simulation } from "../simulation/simulation";

/** Writes a winston JSON line. `rest` is its last fields, as JSON text. */
export function logShipping(sim: Simulation, { host }: Instance, time: number, level: string, rest: string): void {
  const head = `"timestamp":"${sim.timestamps.iso(time)}","level":"${level}","service":"shipping","hostname":"${host}"`;
  sim.logs.write("shipping.app.log", time, `{${head},${rest}}`);
}

const CARRIERS = ["parcelway", "swiftpost", "greenvan"];

export const quoteDelivery: Endpoint = (sim, { request, instance, method, path, start }) => {
  if (sim.hasIncident("silent-service", start)) {
    request.affected = true;
    return { end: start + 1 };
  }
  const [tookMs, carrier] = [sim.queryMs(21), sim.random.pick(CARRIERS)];
  const context = `"requestId":"${request.id}","carrier":"${carrier}"`;
  if (sim.random.chance(0.03)) {
    const message = `Rates of ${carrier} are ${sim.random.between(61, 240)} minutes old, using them anyway`;
    logShipping(sim, instance, start + 1, "warn", `"message":"${message}",${context}`);
  }
  const requestText = `"method":"${method}","url":"${path}","statusCode":200,"durationMs":${tookMs}`;
  logShipping(sim, instance, start + tookMs, "info", `"message":"Request handled",${context},${requestText}`);
  return sim.recordResponse("shipping", request, 200, start + tookMs);
};
