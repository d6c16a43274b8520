import { BAD_VERSION } from "../incidents";
import { javaStack, ORDERS_PACKAGE, type JavaException } from "../output/stacks";
import type { Call, Endpoint, Instance, CallResult, Simulation } from "../simulation/simulation";
import { chargeCard } from "./billing";
import { findDiscount } from "./promotions";

/** Writes a logback line. `entry` is the part of the line from the level on. */
export function logOrders(sim: Simulation, instance: Instance, time: number, entry: string, call?: Call): void {
  const requestText = call ? `${call.request.id}|${call.seq}|^_^|uid:${call.request.client.user}|` : "||^_^|";
  const thread = call ? `http-nio-8080-exec-${1 + (call.start % 10)}` : "main";
  const line = `${sim.timestamps.logback(time)}|${instance.ip}|${requestText}version:${instance.version}|^_^|[${thread}]|${entry}`;
  sim.logs.write(`orders.app-${instance.number}.log`, time, line);
}

function respond(sim: Simulation, call: Call, end: number, status: number): CallResult {
  const { request, instance, method, path, start, seq } = call;
  const micros = (end - start) * 1000 + sim.random.between(0, 400);
  const exchange = `${instance.ip}|10.0.1.1|${instance.port}|${method}|${status}|${micros}|${sim.random.between(90, 900)}`;
  const requestText = `${request.id}|${seq}|^_^|-|${method} ${path} HTTP/1.1|-|${request.client.agent}`;
  const line = `${sim.timestamps.tomcatAccess(end)}|${exchange}|${start}|${end}|^_^|${requestText}`;
  sim.logs.write(`orders.access-${instance.number}.log`, end, line);
  return sim.recordResponse("orders", request, status, end);
}

function fail(
  sim: Simulation,
  call: Call,
  time: number,
  status: number,
  exception: JavaException,
  cause?: JavaException,
): CallResult {
  const entry = `ERROR|${ORDERS_PACKAGE}.web.ErrorAdvice 38 - ${call.method} ${call.path} failed`;
  logOrders(sim, call.instance, time, `${entry}\n${javaStack(call.instance, exception, cause)}`, call);
  return respond(sim, call, time + 2, status);
}

const info = (line: number, message: string): string => `INFO |${ORDERS_PACKAGE}.OrderService ${line} - ${message}`;
const PLACING = ["~.OrderService.place(OrderService.java:88)", "~.web.OrderController.create(OrderController.java:41)"];

const NO_TAX_REGION: JavaException = {
  headline: `java.lang.NullPointerException: Cannot invoke "TaxRegion.rate()" because "region" is null`,
  frames: [
    "~.pricing.TaxTable.rateFor(TaxTable.java:52)",
    "~.pricing.PriceCalculator.lambda$total$1(PriceCalculator.java:74)",
    "java.base/java.util.ArrayList.forEach(ArrayList.java:1596)",
    "~.pricing.PriceCalculator.total(PriceCalculator.java:71)",
  ],
};

const DEADLOCK: JavaException = {
  headline: "org.postgresql.util.PSQLException: ERROR: deadlock detected",
  frames: [
    "org.postgresql.core.v3.QueryExecutorImpl.receiveErrorResponse(QueryExecutorImpl.java:2733)",
    "org.postgresql.jdbc.PgPreparedStatement.executeUpdate(PgPreparedStatement.java:155)",
    "~.store.OrderRepository.insertLines(OrderRepository.java:117)",
  ],
};

/** Fails half of the calls to an instance that runs the bad release. Returns undefined for every other call. */
function failToPrice(sim: Simulation, call: Call, order: number): CallResult | undefined {
  if (call.instance.version !== BAD_VERSION || sim.random.chance(0.5)) return undefined;
  call.request.affected = true;
  const exception = {
    headline: `${ORDERS_PACKAGE}.pricing.PricingException: Could not price order ${order}`,
    frames: ["~.pricing.PriceCalculator.total(PriceCalculator.java:79)", "~.OrderService.price(OrderService.java:132)"],
  };
  return fail(sim, call, call.start + sim.queryMs(20), 500, exception, NO_TAX_REGION);
}

export const showOrder: Endpoint = (sim, call) => {
  const order = Number(call.path.split("/").at(-1));
  logOrders(sim, call.instance, call.start + 1, info(54, `Loading order ${order}`), call);
  return failToPrice(sim, call, order) ?? respond(sim, call, call.start + 2 + sim.queryMs(14), 200);
};

export const placeOrder: Endpoint = (sim, call) => {
  const { request, instance, start, seq } = call;
  const order = sim.random.between(400_000, 999_999);
  logOrders(sim, instance, start + 1, info(81, `Placing order ${order} for u${request.client.user}@example.com`), call);
  const unpriced = failToPrice(sim, call, order);
  if (unpriced) return unpriced;
  const saved = start + 2 + sim.queryMs(28);
  const discount = findDiscount(sim, call, order, saved - 1);
  if (discount.status >= 500) {
    const message = `promotions answered ${discount.status}, so order ${order} goes on at full price`;
    logOrders(sim, instance, discount.end + 1, `WARN |${ORDERS_PACKAGE}.OrderService 85 - ${message}`, call);
  }
  if (sim.random.chance(0.005)) {
    const headline = `org.springframework.dao.CannotAcquireLockException: Could not save order ${order}`;
    const frames = ["~.store.OrderRepository.save(OrderRepository.java:64)", ...PLACING];
    return fail(sim, call, saved + 1000, 500, { headline, frames }, DEADLOCK);
  }
  const billing = sim.instances.billing[0]!;
  const charge = { request, instance: billing, method: "POST", path: "/payments", start: saved + 1, seq: seq + 1 };
  const { status = 502, end } = chargeCard(sim, charge);
  if (status >= 500) {
    const headline = `${ORDERS_PACKAGE}.billing.BillingException: billing answered ${status} for order ${order}`;
    const frames = ["~.billing.BillingClient.charge(BillingClient.java:46)", ...PLACING];
    return fail(sim, call, end + 2, 502, { headline, frames });
  }
  const done = end + 1 + sim.queryMs(8);
  logOrders(sim, instance, done, info(97, `Order ${order} ${status === 402 ? "was declined" : "is paid"}`), call);
  return respond(sim, call, done + 1, status);
};
