import type { LogEvent } from "@/lib/event/event";
import { QUARTER_HOUR_MS } from "@/lib/time/units";

/** A clock correction for a service's lines, or only for those of one host or format. Shifts add up. */
export interface ClockShift {
  service: string;
  host?: string;
  format?: string;
  ms: number;
}

/** How often one logging statement comes just before a visit to one service. */
export interface CallSite {
  /** How many times the statement was logged, and how many of those were followed by a visit to the service. */
  written: number;
  followed: number;
  /** How many visits followed the statement. The remaining members count subsets of these calls. */
  calls: number;
  /** The visit that logged the statement lasted until the callee ended. */
  awaited: number;
  /** The visit that logged the statement logged nothing more, as when the call made it crash. */
  silentAfter: number;
  /** No other possible caller lay between the two. */
  direct: number;
  /** No possible caller between the two lasted until the callee ended. */
  noneWaitedBetween: number;
}

export const callSiteKey = (statement: string, callee: string): string => `${statement}\n${callee}`;

/** What a sample of requests shows about a system. */
export interface Topology {
  shifts: ClockShift[];
  /** The service behind each address that calls go to. */
  peers: Map<string, string>;
  /** The services known to call an endpoint (keyed by `endpointOf`) or a service. Empty for an entry point. */
  callers: Map<string, Set<string>>;
  /** The services that write a line when a request arrives. */
  logStarts: Set<string>;
  /** By `callSiteKey`. */
  callSites: Map<string, CallSite>;
  /** How many of the sampled requests reached each service. */
  requestCounts: Map<string, number>;
}

export const NO_TOPOLOGY: Topology = {
  shifts: [],
  peers: new Map(),
  callers: new Map(),
  logStarts: new Set(),
  callSites: new Map(),
  requestCounts: new Map(),
};

export const endpointOf = ({ service, route }: { service: string; route?: string }): string =>
  `${service} ${route ?? ""}`;

export function shiftOf(event: LogEvent, shifts: ClockShift[]): number {
  let total = 0;
  for (const { service, host = event.host, format = event.format, ms } of shifts) {
    if (service === event.service && host === event.host && format === event.format) total += ms;
  }
  return total;
}

const MAX_CLOCK_DRIFT_MS = 5000;

/** The time zone offset that a shift is close to, or undefined if it looks like ordinary clock skew. */
export function zoneOffsetOf(ms: number): number | undefined {
  const offset = Math.round(ms / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
  return Math.abs(offset) >= 2 * QUARTER_HOUR_MS && Math.abs(ms - offset) <= MAX_CLOCK_DRIFT_MS ? offset : undefined;
}
