import { Random } from "./random";
import type { Incident, IncidentKind } from "../incidents";
import { LogBuffer } from "../output/log-buffer";
import { timestampsIn } from "../output/timestamps";

/** One process of a service. */
export interface Instance {
  service: string;
  /** Counts from 1 within the service. */
  number: number;
  host: string;
  ip: string;
  port: number;
  address: string;
  pid: number;
  version: string;
  startedAt: number;
}

export interface Client {
  user?: string;
  ip: string;
  agent: string;
  device: string;
  token?: string;
}

/** One request to the shop, which all the services that handle it share. */
export interface ShopRequest {
  id: string;
  /** nginx's number for the connection. */
  connection: number;
  client: Client;
  /** The services that handled it. */
  services: Set<string>;
  /** The incident made the request fail or slowed it down. */
  affected: boolean;
}

/** The part of a request that one instance handles. */
export interface Call {
  request: ShopRequest;
  instance: Instance;
  method: string;
  path: string;
  start: number;
  /** The depth of the call: 0 in web, 1 in a service that web calls, and so on. */
  seq: number;
}

export interface CallResult {
  status: number;
  end: number;
}

/** A result with no status means that the connection was refused. */
export type Endpoint = (sim: Simulation, call: Call) => { status?: number; end: number };

const DEPLOYMENTS = {
  web: { subnet: 1, count: 3, port: 3000, version: "12.4.0" },
  catalog: { subnet: 2, count: 2, port: 7100, version: "5.2.3" },
  orders: { subnet: 3, count: 2, port: 8080, version: "3.7.4" },
  billing: { subnet: 4, count: 1, port: 7200, version: "1.14.2" },
  accounts: { subnet: 5, count: 1, port: 7001, version: "2.0.9" },
  shipping: { subnet: 6, count: 1, port: 7400, version: "0.31.0" },
};

export type ServiceName = keyof typeof DEPLOYMENTS;

/** The state that the simulated services share. */
export class Simulation {
  readonly random: Random;
  /** Promotions has a generator of its own, so that its draws do not change what the other services log. */
  readonly promotionsRandom: Random;
  readonly timestamps;
  readonly logs = new LogBuffer();
  readonly instances: Record<ServiceName, Instance[]>;
  /** For each service, the requests that it handled and how many of those got a 5xx. */
  readonly totals: Record<string, { requests: number; errors: number }> = {};

  constructor(
    seed: number,
    zone: string,
    readonly incident: Incident | undefined,
  ) {
    this.random = new Random(seed);
    this.promotionsRandom = new Random(~seed);
    this.timestamps = timestampsIn(zone);
    const services = Object.entries(DEPLOYMENTS).map(([service, { subnet, count, port, version }]) => [
      service,
      Array.from({ length: count }, (_, index): Instance => {
        const [number, ip] = [index + 1, `10.0.${subnet}.${11 + index}`];
        const host = `${service}-${number}`;
        return { service, number, host, ip, port, address: `${ip}:${port}`, pid: 0, version, startedAt: 0 };
      }),
    ]);
    this.instances = Object.fromEntries(services);
  }

  hasIncident(kind: IncidentKind, time: number): boolean {
    return this.incident?.kind === kind && time >= this.incident.from && time < this.incident.to;
  }

  /** Adds a response to the ground truth, and returns it. */
  recordResponse(service: string, request: ShopRequest, status: number, end: number): CallResult {
    const totals = (this.totals[service] ??= { requests: 0, errors: 0 });
    totals.requests++;
    if (status >= 500) totals.errors++;
    request.services.add(service);
    return { status, end };
  }

  /** Draws the duration of a database query. The database writes no logs, so a query shows only as a gap in time. */
  queryMs(medianMs: number): number {
    return this.random.latency(this.random.chance(0.004) ? medianMs * 25 : medianMs);
  }
}
