import { collectDefaultMetrics, Counter, Histogram, Registry } from "prom-client";

const SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60];

export function createMetrics() {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  return {
    registry,
    apiRequests: new Histogram({
      name: "spoor_api_duration_seconds",
      help: "Time to answer an API request",
      labelNames: ["method", "route", "status"],
      buckets: SECONDS,
      registers,
    }),
    storeReads: new Histogram({
      name: "spoor_store_read_duration_seconds",
      help: "Time that the store took over a read",
      labelNames: ["operation", "outcome"],
      buckets: SECONDS,
      registers,
    }),
    eventsStored: new Counter({ name: "spoor_events_stored_total", help: "Events stored by this process", registers }),
  };
}

export type Metrics = ReturnType<typeof createMetrics>;
