import { HOUR_MS } from "@/lib/time/units";
import { CAUSES, NOISY_CLIENT, type Cause, type Incident, type IncidentKind } from "./incidents";
import type { LogChunk } from "./output/log-buffer";
import { planRestarts, reportStats, restart, STAT_INTERVAL_MS, type Restart } from "./simulation/lifecycle";
import { CHECKOUT_PATH, PAGE_KINDS, searchPage, type Page } from "./simulation/traffic";
import { EDGE_PID, serveEdge, type EdgeResult } from "./services/edge";
import { expireCampaigns, startPromotions } from "./services/promotions";
import { Simulation, type Client, type ShopRequest } from "./simulation/simulation";

export interface ShopOptions {
  seed?: number;
  /** Epoch milliseconds. Requests begin from `from` until just before `to`. */
  from: number;
  to: number;
  /** The average rate; 2 by default. A request writes about 9 events. */
  requestsPerSecond?: number;
  /** An incident that is given only by its kind lasts for the last third of the time. */
  incident?: IncidentKind | Incident | "none";
  /** The time zone of local timestamps; UTC by default. */
  zone?: string;
}

/** `affected` requests failed because of the incident, `failed` ones for another reason. */
type Outcome = "ok" | "checkout" | "retried" | "abandoned" | "failed" | "affected";

export interface SampleRequest extends EdgeResult {
  id: string;
  start: number;
  method: string;
  path: string;
  services: string[];
}

/** What has really happened so far, for tests to compare with what Spoor finds in the logs. */
export interface GroundTruth {
  events: number;
  services: Simulation["totals"];
  incident?: Incident & Cause;
  samples: Record<Outcome, SampleRequest[]>;
}

const MAX_SAMPLES_PER_OUTCOME = 5;
const NOISY_SHARE = 0.35;
const USER_AGENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/130.0 Safari/537.36",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 14_6) Version/17.6 Safari/605.1.15",
  "Mozilla/5.0 (X11; Linux x86_64; rv:132.0) Gecko/20100101 Firefox/132.0",
  "Fernhill/4.2.0 (iOS 17.6)",
  "Fernhill/4.1.3 (Android 15)",
];

function incidentOf({ incident = "none", from, to }: ShopOptions): Incident | undefined {
  if (typeof incident !== "string") return incident;
  return incident === "none" ? undefined : { kind: incident, from: Math.round(to - (to - from) / 3), to };
}

function outcomeOf({ status, retried }: EdgeResult, { affected }: ShopRequest, { path }: Page): Outcome {
  if (status >= 500) return affected ? "affected" : "failed";
  if (status === 499) return "abandoned";
  if (retried) return "retried";
  return path === CHECKOUT_PATH && status === 201 ? "checkout" : "ok";
}

/** Fernhill, an online plant shop. The same options give the same logs, whatever steps `advance` is called in. */
export class Shop {
  readonly meanGapMs: number;
  private readonly sim: Simulation;
  private readonly to: number;
  private readonly customers: Client[];
  private readonly restarts: Restart[];
  private readonly samples: GroundTruth["samples"] = {
    ok: [],
    checkout: [],
    retried: [],
    abandoned: [],
    failed: [],
    affected: [],
  };
  private nextRequestAt: number;
  private nextStatAt: number;
  private connections = 0;

  constructor(options: ShopOptions) {
    const { seed = 1, from, to, requestsPerSecond = 2, zone = "UTC" } = options;
    this.sim = new Simulation(seed, zone, incidentOf(options));
    const { random } = this.sim;
    this.to = to;
    this.meanGapMs = 1000 / requestsPerSecond;
    this.customers = Array.from({ length: 1500 }, (_, index) => ({
      user: String(20_000 + index * 7),
      ip: `${random.pick(["192.0.2", "203.0.113"])}.${random.between(1, 254)}`,
      agent: random.pick(USER_AGENTS),
      device: random.hex(12),
      token: `fh_${random.hex(24)}`,
    }));
    this.restarts = planRestarts(this.sim, from, from + Math.round(Math.min(to - from, HOUR_MS) / 4));
    startPromotions(this.sim, from);
    this.nextRequestAt = from + random.exponential(this.meanGapMs);
    this.nextStatAt = from + STAT_INTERVAL_MS;
  }

  get truth(): GroundTruth {
    const { logs, totals, incident } = this.sim;
    const explained = incident && { ...incident, ...CAUSES[incident.kind] };
    return { events: logs.written, services: totals, incident: explained, samples: this.samples };
  }

  /** Runs the shop and returns what it logged before `until`. Once `to` is reached, requests under way are finished too. */
  advance(until: number): LogChunk[] {
    for (;;) {
      const restartAt = this.restarts[0]?.time ?? Infinity;
      const time = Math.min(restartAt, this.nextStatAt, this.nextRequestAt);
      if (time >= Math.min(until, this.to)) return this.sim.logs.takeBefore(until < this.to ? until : Infinity);
      if (time === restartAt) restart(this.sim, this.restarts.shift()!);
      else if (time === this.nextStatAt) {
        reportStats(this.sim, time);
        expireCampaigns(this.sim, time);
        this.nextStatAt += STAT_INTERVAL_MS;
      } else {
        this.serveNextRequest(Math.floor(time));
        const trafficFactor = 1 + 0.1 * Math.sin(time / 400_000);
        this.nextRequestAt += this.sim.random.exponential(this.meanGapMs / trafficFactor);
      }
    }
  }

  private serveNextRequest(start: number): void {
    const { random } = this.sim;
    const kind = random.weighted(PAGE_KINDS);
    const customer = random.pick(this.customers);
    const client = kind.anonymous && random.chance(0.3) ? { ...customer, user: undefined, token: undefined } : customer;
    this.serve(client, kind.make(random, client.user), start);
    if (this.sim.hasIncident("noisy-client", start) && random.chance(NOISY_SHARE)) {
      const crawler = { ...NOISY_CLIENT, device: "5c1e0b77a9d3", token: "fh_90d1c4e7b2a85f3609de71ab" };
      this.serve(crawler, searchPage(random, `&page=${random.between(200, 900)}`), start);
    }
  }

  private serve(client: Client, page: Page, start: number): void {
    const connection = ++this.connections;
    // The mobile apps send a request id of their own. For browsers, nginx makes one.
    const id = client.agent.startsWith("Fernhill")
      ? this.sim.random.uuid()
      : `${EDGE_PID}-${connection}-0-${(start / 1000).toFixed(3)}`;
    const request: ShopRequest = { id, connection, client, services: new Set(), affected: false };
    const served = serveEdge(this.sim, request, page, start);
    const kept = this.samples[outcomeOf(served, request, page)];
    if (kept.length === MAX_SAMPLES_PER_OUTCOME) return;
    kept.push({ ...served, id, start, method: page.method, path: page.path, services: [...request.services].sort() });
  }
}
