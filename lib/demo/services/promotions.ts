import { Random } from "../simulation/random";
import { SERVLET_FRAMES } from "../output/stacks";
import type { ShopRequest, Simulation } from "../simulation/simulation";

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

/**
 * A Spring Boot service that logs as it does out of the box: a tracer's ids, but no access log, so no status and no duration.
 * It has random of its own, so what it draws changes nothing in the rest of the shop.
 */
export class Promotions {
  private readonly random: Random;
  private served = 0;

  constructor(
    private readonly sim: Simulation,
    seed: number,
  ) {
    this.random = new Random(~seed);
  }

  start(time: number): void {
    this.log(time, "INFO", "main", "", "e.fernhill.promotions.Application", "Started Application in 4.1 seconds");
  }

  /** A scheduled job has trace ids too, though it serves no request. */
  expireCampaigns(time: number): void {
    const [ids, logger] = [this.newIds(), "e.fernhill.promotions.CampaignExpiry"];
    this.log(time, "INFO", "scheduling-1", ids, logger, "Looking for campaigns that have ended");
    const message = `Closed ${this.random.between(0, 3)} campaigns`;
    this.log(time + this.random.latency(40), "INFO", "scheduling-1", ids, logger, message);
  }

  /** Answers between `start` and `deadline`. Only its first line has the id that the other services log. */
  findDiscount(request: ShopRequest, order: number, start: number, deadline: number): { status: number; end: number } {
    const { random } = this;
    const [thread, ids] = [`http-nio-8080-exec-${1 + (this.served++ % THREADS)}`, this.newIds()];
    const info = (time: number, name: string, message: string): void =>
      this.log(time, "INFO", thread, ids, `e.f.promotions.${name}`, message);
    const end = Math.min(deadline, start + random.latency(9));
    const status = random.chance(0.015) ? 500 : 200;
    info(start, "RequestLoggingFilter", `Received GET /discounts/${order} with X-Request-ID ${request.id}`);
    if (status === 200) {
      const message = `Order ${order} gets ${random.between(0, 4) * 5}% off through ${random.pick(CAMPAIGNS)}`;
      info(end, "DiscountController", message);
    } else {
      // Tomcat logs an unhandled exception after the tracer has left the thread, so the line has no id.
      const message = `Servlet.service() for servlet [dispatcherServlet] in context with path [] threw exception [Request processing failed: ${UNHANDLED}] with root cause`;
      this.log(end, "ERROR", thread, "", SERVLET, `${message}\n\n${UNHANDLED_STACK}\n`);
    }
    this.sim.recordResponse("promotions", request, status);
    return { status, end };
  }

  private newIds(): string {
    const spanId = this.random.hex(16);
    return `${this.random.hex(16)}${spanId}-${spanId}`;
  }

  /** Writes a line in Spring Boot's default console pattern. */
  private log(time: number, level: string, thread: string, ids: string, logger: string, message: string): void {
    const context = `[promotions] [${thread.slice(-15).padStart(15)}] [${ids.padEnd(49)}]`;
    const line = `${this.sim.timestamps.isoInZone(time)} ${level.padStart(5)} 1 --- ${context} ${logger.padEnd(40)} : ${message}`;
    this.sim.logs.write("promotions.log", time, line);
  }
}
