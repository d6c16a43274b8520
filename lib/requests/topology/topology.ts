import type { LogEvent } from "@/lib/event/event";

/** Applies to the lines of a service, or only to those from one host or in one format. Shifts add up. */
export interface ClockShift {
  service: string;
  host?: string;
  format?: string;
  ms: number;
}

/** How often one logging statement comes just before a visit to one service. */
export interface CallSite {
  /** The times that it was written, and those of them that such a visit followed. */
  written: number;
  followed: number;
  /** The visits that followed. */
  calls: number;
  /** Those of them that its own visit outlasted. */
  awaited: number;
  /** Those after which its own visit wrote nothing more, as when it died of the call. */
  silent: number;
  /** Those with no other possible caller between, and those that no possible caller between outlasted. */
  direct: number;
  unheld: number;
}

export const callSiteKey = (statement: string, callee: string): string => `${statement}\n${callee}`;

/** What other requests teach about a system. */
export interface Topology {
  shifts: ClockShift[];
  /** The service behind each address that calls go to. */
  peers: Map<string, string>;
  /** By `endpointOf`, and by service alone: the services that are known to call it. Empty for an entry point. */
  callers: Map<string, Set<string>>;
  /** The services that write a line when a request arrives. */
  logStarts: Set<string>;
  /** By `callSiteKey`. */
  callSites: Map<string, CallSite>;
  /** How many of the requests reached each service. */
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

const QUARTER_HOUR_MS = 900_000;
const MAX_CLOCK_DRIFT_MS = 5000;

/** The difference between two time zones that this shift amounts to, if it does. */
export function zoneOffsetOf(ms: number): number | undefined {
  const offset = Math.round(ms / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
  return Math.abs(offset) >= 2 * QUARTER_HOUR_MS && Math.abs(ms - offset) <= MAX_CLOCK_DRIFT_MS ? offset : undefined;
}
