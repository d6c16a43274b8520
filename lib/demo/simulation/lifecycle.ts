import { BAD_HOST, BAD_VERSION } from "../incidents";
import { logAccounts } from "../services/accounts";
import { logBilling } from "../services/billing";
import { logCatalog } from "../services/catalog";
import { logOrders } from "../services/orders";
import { logShipping } from "../services/shipping";
import { logWeb } from "../services/web";
import { ORDERS_PACKAGE } from "../output/stacks";
import type { Instance, Simulation } from "./simulation";

export const STAT_INTERVAL_MS = 30_000;

export interface Restart {
  time: number;
  instance: Instance;
  version: string;
}

export function restart(sim: Simulation, { time, instance, version }: Restart): void {
  Object.assign(instance, { version, startedAt: time, pid: sim.random.between(2000, 32_000) });
  const started = `server started on port ${instance.port}`;
  switch (instance.service) {
    case "web":
      return logWeb(
        sim,
        instance,
        time,
        30,
        `"scope":"desc","extra":"port=${instance.port} version=${version}","msg":"server started"`,
      );
    case "catalog":
      return logCatalog(sim, instance, time, 30, `"msg":"${started}"`);
    case "orders":
      return logOrders(
        sim,
        instance,
        time,
        `INFO |${ORDERS_PACKAGE}.Application 57 - Started Application in 6.4 seconds`,
      );
    case "billing":
      return logBilling(
        sim,
        instance,
        time,
        "INFO",
        `"event":"raw-log","reqLife":0,"version":"${version}","content":"${started}"`,
      );
    case "accounts":
      return logAccounts(sim, instance, time, started);
    default:
      return logShipping(sim, instance, time, "info", `"message":"${started}","version":"${version}"`);
  }
}

/** Oldest first: every instance's start, a harmless release of web, and what the incident brings. */
export function planRestarts({ instances, incident }: Simulation, from: number, webReleaseAt: number): Restart[] {
  const rollOut = (instances: Instance[], time: number, gapMs: number, version?: string): Restart[] =>
    instances.map((instance, index) => ({
      time: time + index * gapMs,
      instance,
      version: version ?? instance.version,
    }));
  const plan = [
    ...rollOut(Object.values(instances).flat(), from, 0),
    ...rollOut(instances.web, webReleaseAt, 5000, "12.4.1"),
  ];
  if (incident?.kind === "bad-release") {
    plan.push(
      ...rollOut(instances.orders, incident.from, 2000, BAD_VERSION),
      ...rollOut(instances.orders, incident.to, 0),
    );
  }
  if (incident?.kind === "silent-service") plan.push(...rollOut(instances.shipping, incident.to, 0));
  if (incident?.kind === "bad-instance") plan.push(...rollOut(instances.catalog.slice(1), incident.to, 0));
  return plan.sort((a, b) => a.time - b.time);
}

/** The `stat` lines of the Node services: bytes of memory, and percent of a core. */
export function reportStats(sim: Simulation, time: number): void {
  const { random, instances, incident } = sim;
  const stat = (instance: Instance, baseMb: number): string => {
    const leaking = instance.host === BAD_HOST && sim.hasIncident("bad-instance", time);
    const warmedMb = 40 * (1 - Math.exp((instance.startedAt - time) / 600_000));
    const leakedMb = leaking ? Math.min(900, (time - incident!.from) / 2000) : 0;
    const rss = Math.round((baseMb + warmedMb + leakedMb + random.fraction() * 8) * 2 ** 20);
    const cpu = random.latency(leaking ? 600 : 110) / 10;
    return `"scope":"stat","perf":{"rss":${rss},"cpu":${cpu}},"msg":"process stats"`;
  };
  for (const instance of instances.web) logWeb(sim, instance, time, 30, stat(instance, 140));
  for (const instance of instances.catalog) logCatalog(sim, instance, time, 30, stat(instance, 95));
}
