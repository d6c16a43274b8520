// What the services log outside requests: their starts and their process statistics.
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
  const { service, port } = instance;
  const started = `server started on port ${port}`;
  if (service === "web") {
    const fields = `"scope":"desc","extra":"port=${port} version=${version}","msg":"server started"`;
    logWeb(sim, instance, time, 30, fields);
  } else if (service === "orders") {
    logOrders(sim, instance, time, `INFO |${ORDERS_PACKAGE}.Application 57 - Started Application in 6.4 seconds`);
  } else if (service === "billing") {
    const fields = `"event":"raw-log","reqLife":0,"version":"${version}","content":"${started}"`;
    logBilling(sim, instance, time, "INFO", fields);
  } else if (service === "catalog") logCatalog(sim, instance, time, 30, `"msg":"${started}"`);
  else if (service === "accounts") logAccounts(sim, instance, time, started);
  else logShipping(sim, instance, time, "info", `"message":"${started}","version":"${version}"`);
}

/** Plans each instance's first start, a harmless release of web, and the incident's restarts, oldest first. */
export function planRestarts({ instances, incident }: Simulation, from: number, webReleaseAt: number): Restart[] {
  const plan: Restart[] = [];
  const rollOut = (group: Instance[], time: number, gapMs = 0, version?: string): void =>
    group.forEach((instance, i) =>
      plan.push({ time: time + i * gapMs, instance, version: version ?? instance.version }),
    );
  rollOut(Object.values(instances).flat(), from);
  rollOut(instances.web, webReleaseAt, 5000, "12.4.1");
  if (incident?.kind === "bad-release") {
    rollOut(instances.orders, incident.from, 2000, BAD_VERSION);
    rollOut(instances.orders, incident.to);
  }
  if (incident?.kind === "silent-service") rollOut(instances.shipping, incident.to);
  if (incident?.kind === "bad-instance") rollOut(instances.catalog.slice(1), incident.to);
  return plan.sort((a, b) => a.time - b.time);
}

/** Writes the `stat` lines of web and catalog, with `rss` in bytes and `cpu` in percent of a core. */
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
