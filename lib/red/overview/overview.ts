import { availabilityTarget, type Objective } from "@/lib/config/alerts";
import { ALWAYS, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { CountingBasis } from "@/lib/requests/count/basis";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import type { Figures } from "@/lib/requests/count/figures";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import type { RedPoint } from "../series/points";
import { healthOf, isSilent, type Health, type LogActivity } from "./health";
import { lengthOf } from "../ranges";
import { readRed, type AxisOptions, type Red, type ServiceRed } from "../red";
import { findShift, type MeasureName } from "../changes/shift";

export interface PeriodTotals extends Figures, CountingBasis {
  /** Requests a second, over the part of the period that the logs cover. */
  rate: number;
}

export interface ServiceRow extends ServiceRed {
  health: Health;
  /** The time of its last line of any kind. */
  lastSeen: number;
}

export interface Overview {
  range: TimeRange;
  current: PeriodTotals;
  /** The period of the same length before; absent when the logs cover too little of it. */
  previous?: PeriodTotals;
  /** The availability objective, from 0 to 1. */
  objective: number;
  series: RedPoint[];
  services: ServiceRow[];
  /** A plain rise in some service's errors or latency. */
  shift?: TimeRange & { measure: MeasureName; ongoing: boolean };
}

export interface OverviewOptions extends AxisOptions {
  objectives: Objective[];
  /** Only this service. */
  service?: string;
}

/** Far above what chance gives, since nothing checks this shift before it is shown. */
const MIN_SHIFT_SCORE = 9;
const FEWEST_SAMPLED_POINTS = 15;

async function readActivity(reader: StoreReader, range: TimeRange): Promise<Map<string, LogActivity>> {
  const rows = await reader.aggregate({
    range,
    where: ALWAYS,
    by: [{ terms: "service", size: MAX_SERVICES }],
    metrics: TIME_EXTENT,
  });
  return new Map(
    rows.map(({ keys, count, values }) => [
      String(keys[0]),
      { lines: count, first: values.first!, last: values.last! },
    ]),
  );
}

function coveredBy(writing: Map<string, LogActivity>): TimeRange {
  const all = [...writing.values()];
  return { from: Math.min(...all.map(({ first }) => first)), to: Math.max(...all.map(({ last }) => last)) };
}

function totalsOf({ total: { series, ...figures } }: Red, { from, to }: TimeRange): PeriodTotals {
  return { ...figures, rate: (figures.requests * 1000) / Math.max(1000, to - from) };
}

/** A few points whose durations come from a sample may differ widely by chance. */
function reliablePoints({ series, estimated }: Red["total"]): RedPoint[] {
  const thin = estimated && series.filter(({ p95 }) => p95 !== undefined).length < FEWEST_SAMPLED_POINTS;
  return thin ? series.map((point) => ({ ...point, p50: undefined, p95: undefined })) : series;
}

function findClearShift({ services, total }: Red): Overview["shift"] {
  const shift = findShift([total, ...services].map(reliablePoints), "traffic");
  if (!shift || shift.score < MIN_SHIFT_SCORE) return undefined;
  const ongoing =
    total.series.slice(shift.end).filter(({ requests, unfinished }) => requests && !unfinished).length < 2;
  return {
    from: total.series[shift.start]!.time,
    to: total.series[shift.end - 1]!.end,
    measure: shift.measure,
    ongoing,
  };
}

/** The system's figures, or one service's, beside those of the period before; and each service's health. */
export async function readOverview(reader: StoreReader, range: TimeRange, options: OverviewOptions): Promise<Overview> {
  const { objectives, service: only, now = Date.now() } = options;
  const where = only === undefined ? ALWAYS : equals("service", only);
  const earlier = { from: Math.max(1, range.from - (range.to - range.from)), to: Math.max(1, range.from) };
  const [red, redBefore, writing, writingBefore] = await Promise.all([
    readRed(reader, { range, where }, options),
    readRed(reader, { range: earlier, where }, { buckets: 0 }),
    readActivity(reader, range),
    readActivity(reader, earlier),
  ]);
  const [covered, coveredBefore] = [coveredBy(writing), coveredBy(writingBefore)];
  const comparable = redBefore.total.requests > 0 && lengthOf(coveredBefore) >= lengthOf(covered) / 4;
  // In the past, the end of all logs is the end of a file. In the present, it is a silence.
  const end = red.total.series.at(-1)?.unfinished ? Math.min(now, range.to) - reader.store.arrivalLagMs : covered.to;
  const objectiveOf = (service?: string): number => availabilityTarget(objectives, service) / 100;
  const services = [...new Map([...writingBefore, ...writing])]
    .filter(([service]) => only === undefined || service === only)
    .map(([service, lines]): ServiceRow => {
      const figures = red.services.find((row) => row.service === service) ?? {
        service,
        edge: false,
        requests: 0,
        errors: 0,
        countedFrom: [],
        series: [],
      };
      const health = isSilent(lines, Math.max(end, range.from))
        ? "silent"
        : healthOf(figures.series, 1 - objectiveOf(service));
      return { ...figures, health, lastSeen: lines.last };
    })
    .filter(({ service, health }) => writing.has(service) || health === "silent")
    .sort((a, b) => Number(b.edge) - Number(a.edge) || b.requests - a.requests || a.service.localeCompare(b.service));
  return {
    range,
    current: totalsOf(red, { from: covered.from, to: end }),
    previous: comparable ? totalsOf(redBefore, coveredBefore) : undefined,
    objective: objectiveOf(only),
    series: red.total.series,
    services,
    shift: findClearShift(red),
  };
}
