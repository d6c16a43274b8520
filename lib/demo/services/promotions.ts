// A Spring Boot service with default logging: it has tracing ids but no access log, so no status and no duration.
import { SERVLET_FRAMES } from "../output/stacks";
import type { Call, CallResult, Simulation } from "../simulation/simulation";

const PACKAGE = "example.fernhill.promotions";
const CAMPAIGNS = ["spring-bulbs", "free-delivery", "members"];
const THREADS = 10;
const SERVLET = "o.a.c.c.C.[.[.[/].[dispatcherServlet]";
const UNHANDLED = "java.util.NoSuchElementException: No value present";
const UNHANDLED_STACK = [
  UNHANDLED,
  "\tat java.base/java.util.Optional.orElseThrow(Optional.java:377)",
  `\tat ${PACKAGE}.Campaigns.tierOf(Campaigns.java:58)`,
  `\tat ${PACKAGE}.DiscountController.find(DiscountController.java:33)`,
  ...SERVLET_FRAMES.map((frame) => `\tat ${frame}`),
].join("\n");

/** Makes a logger for one thread, in Spring Boot's default console pattern. `ids` is `traceId-spanId`. */
function loggerOf(sim: Simulation, thread: string, ids = "") {
  const context = `[promotions] [${thread.slice(-15).padStart(15)}] [${ids.padEnd(49)}]`;
  return (time: number, logger: string, message: string, level = "INFO"): void => {
    const line = `${sim.timestamps.isoInZone(time)} ${level.padStart(5)} 1 --- ${context} ${logger.padEnd(40)} : ${message}`;
    sim.logs.write("promotions.log", time, line);
  };
}

function newTracingIds({ promotionsRandom: random }: Simulation): string {
  const spanId = random.hex(16);
  return `${random.hex(16)}${spanId}-${spanId}`;
}

export function startPromotions(sim: Simulation, time: number): void {
  loggerOf(sim, "main")(time, "e.fernhill.promotions.Application", "Started Application in 4.1 seconds");
}

/** A scheduled job, which has tracing ids although it serves no request. */
export function expireCampaigns(sim: Simulation, time: number): void {
  const log = loggerOf(sim, "scheduling-1", newTracingIds(sim));
  const logger = "e.fernhill.promotions.CampaignExpiry";
  log(time, logger, "Looking for campaigns that have ended");
  const message = `Closed ${sim.promotionsRandom.between(0, 3)} campaigns`;
  log(time + sim.promotionsRandom.latency(40), logger, message);
}

/** Serves a call from orders, by `deadline`. Only its first line has the request id that the other services log. */
export function findDiscount(sim: Simulation, call: Call, order: number, deadline: number): CallResult {
  const [random, start] = [sim.promotionsRandom, call.start + 2];
  const { request } = call;
  const thread = `http-nio-8080-exec-${1 + ((sim.totals.promotions?.requests ?? 0) % THREADS)}`;
  const log = loggerOf(sim, thread, newTracingIds(sim));
  const end = Math.min(deadline, start + random.latency(9));
  const status = random.chance(0.015) ? 500 : 200;
  log(start, "e.f.promotions.RequestLoggingFilter", `Received GET /discounts/${order} with X-Request-ID ${request.id}`);
  if (status === 200) {
    const message = `Order ${order} gets ${random.between(0, 4) * 5}% off through ${random.pick(CAMPAIGNS)}`;
    log(end, "e.f.promotions.DiscountController", message);
  } else {
    // Tomcat logs an unhandled exception after the tracer has left the thread, so the line has no id.
    const message = `Servlet.service() for servlet [dispatcherServlet] in context with path [] threw exception [Request processing failed: ${UNHANDLED}] with root cause`;
    loggerOf(sim, thread)(end, SERVLET, `${message}\n\n${UNHANDLED_STACK}\n`, "ERROR");
  }
  return sim.recordResponse("promotions", request, status, end);
}
