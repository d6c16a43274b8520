import { BAD_VERSION } from "../incidents";
import { javaStack, ORDERS_PACKAGE, type JavaException } from "../output/stacks";
import type { Call, Endpoint, Instance, CallResult, Simulation } from "../simulation/simulation";
import { chargeCard } from "./billing";

/** Writes a logback line. `entry` is its end, from the level on. */
export function logOrders(world: Simulation, instance: Instance, time: number, entry: string, call?: Call): void {
  const request = call ? `${call.visit.id}|${call.seq}|^_^|uid:${call.visit.client.user}|` : "||^_^|";
  const thread = call ? `http-nio-8080-exec-${1 + (call.start % 10)}` : "main";
  const line = `${world.stamps.logback(time)}|${instance.ip}|${request}version:${instance.version}|^_^|[${thread}]|${entry}`;
  world.journal.write(`orders.app-${instance.number}.log`, time, line);
}

function respond(
  world: Simulation,
  { visit, instance, method, path, start, seq }: Call,
  end: number,
  status: number,
): CallResult {
  const micros = (end - start) * 1000 + world.dice.between(0, 400);
  const exchange = `${instance.ip}|10.0.1.1|${instance.port}|${method}|${status}|${micros}|${world.dice.between(90, 900)}`;
  const request = `${visit.id}|${seq}|^_^|-|${method} ${path} HTTP/1.1|-|${visit.client.agent}`;
  const line = `${world.stamps.tomcatAccess(end)}|${exchange}|${start}|${end}|^_^|${request}`;
  world.journal.write(`orders.access-${instance.number}.log`, end, line);
  world.count("orders", visit, status);
  return { status, end };
}

function fail(
  world: Simulation,
  call: Call,
  time: number,
  status: number,
  thrown: JavaException,
  cause?: JavaException,
): CallResult {
  const entry = `ERROR|${ORDERS_PACKAGE}.web.ErrorAdvice 38 - ${call.method} ${call.path} failed`;
  logOrders(world, call.instance, time, `${entry}\n${javaStack(call.instance, thrown, cause)}`, call);
  return respond(world, call, time + 2, status);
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

/** The bad release cannot price the orders of some regions. */
function failToPrice(world: Simulation, call: Call, order: number): CallResult | undefined {
  if (call.instance.version !== BAD_VERSION || world.dice.chance(0.5)) return undefined;
  call.visit.affected = true;
  const thrown = {
    headline: `${ORDERS_PACKAGE}.pricing.PricingException: Could not price order ${order}`,
    frames: ["~.pricing.PriceCalculator.total(PriceCalculator.java:79)", "~.OrderService.price(OrderService.java:132)"],
  };
  return fail(world, call, call.start + world.query(20), 500, thrown, NO_TAX_REGION);
}

export const showOrder: Endpoint = (world, call) => {
  const order = Number(call.path.split("/").at(-1));
  logOrders(world, call.instance, call.start + 1, info(54, `Loading order ${order}`), call);
  return failToPrice(world, call, order) ?? respond(world, call, call.start + 2 + world.query(14), 200);
};

export const placeOrder: Endpoint = (world, call) => {
  const { visit, instance, start, seq } = call;
  const order = world.dice.between(400_000, 999_999);
  logOrders(world, instance, start + 1, info(81, `Placing order ${order} for u${visit.client.user}@example.com`), call);
  const unpriced = failToPrice(world, call, order);
  if (unpriced) return unpriced;
  const saved = start + 2 + world.query(28);
  const discount = world.promotions.findDiscount(visit, order, start + 2, saved - 1);
  if (discount.status >= 500) {
    const message = `promotions answered ${discount.status}, so order ${order} goes on at full price`;
    logOrders(world, instance, discount.end + 1, `WARN |${ORDERS_PACKAGE}.OrderService 85 - ${message}`, call);
  }
  if (world.dice.chance(0.005)) {
    const headline = `org.springframework.dao.CannotAcquireLockException: Could not save order ${order}`;
    const frames = ["~.store.OrderRepository.save(OrderRepository.java:64)", ...PLACING];
    return fail(world, call, saved + 1000, 500, { headline, frames }, DEADLOCK);
  }
  const billing = world.fleet.billing[0]!;
  const charge = { visit, instance: billing, method: "POST", path: "/payments", start: saved + 1, seq: seq + 1 };
  const { status = 502, end } = chargeCard(world, charge);
  if (status >= 500) {
    const headline = `${ORDERS_PACKAGE}.billing.BillingException: billing answered ${status} for order ${order}`;
    const frames = ["~.billing.BillingClient.charge(BillingClient.java:46)", ...PLACING];
    return fail(world, call, end + 2, 502, { headline, frames });
  }
  const done = end + 1 + world.query(8);
  logOrders(world, instance, done, info(97, `Order ${order} ${status === 402 ? "was declined" : "is paid"}`), call);
  return respond(world, call, done + 1, status);
};
