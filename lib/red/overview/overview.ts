import { z } from "zod";
import { availabilityTarget, type Objective } from "@/lib/config/alerts";
import { ALWAYS, equals } from "@/lib/query/condition";
import { lengthOf, type TimeRange } from "@/lib/time/range";
import { timeRangeSchema } from "@/lib/time/schema";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import { findShift, MEASURE_NAMES } from "../changes/shift";
import { readRed, serviceRedSchema, type Red } from "../red";
import type { AxisOptions } from "../series/axis";
import { redPointSchema, type RedPoint } from "../series/points";
import { countedSeriesSchema } from "../series/visits";
import { healthOf, isSilent, serviceHealthSchema, type LogActivity } from "./health";

const periodTotalsSchema = countedSeriesSchema.omit({ series: true }).extend({
  rate: z.number().describe("Requests per second, over the part of the period that the logs cover"),
});
export type PeriodTotals = z.infer<typeof periodTotalsSchema>;

const serviceRowSchema = serviceRedSchema.extend({
  health: serviceHealthSchema,
  lastSeen: z.number().describe("The time of the service's last line of any kind"),
});
export type ServiceRow = z.infer<typeof serviceRowSchema>;

const shiftSchema = timeRangeSchema.extend({ measure: z.enum(MEASURE_NAMES), ongoing: z.boolean() });

export const overviewSchema = z.object({
  range: timeRangeSchema,
  current: periodTotalsSchema,
  previous: periodTotalsSchema.optional().describe("The equally long period before, if the logs cover enough of it"),
  objective: z.number().describe("The availability objective, from 0 to 1"),
  series: z.array(redPointSchema),
  services: z.array(serviceRowSchema),
  shift: shiftSchema.optional().describe("A clear rise in some service's errors or latency"),
});
export type Overview = z.infer<typeof overviewSchema>;

interface OverviewOptions extends AxisOptions {
  objectives: Objective[];
  /** Limits the overview to this service. */
  service?: string;
}

/** The overview shows a shift with no further test, so its score must be far above what chance gives. */
const MIN_SHIFT_SCORE = 9;
const MIN_SAMPLED_POINTS = 15;

async function readActivity(reader: StoreReader, range: TimeRange): Promise<Map<string, LogActivity>> {
  const by = [{ terms: "service", size: MAX_SERVICES } as const];
  const rows = await reader.aggregate({ range, where: ALWAYS, by, metrics: TIME_EXTENT });
  return new Map(
    rows.map(({ keys, count: lines, values }) => [
      String(keys[0]),
      { lines, first: values.first!, last: values.last! },
    ]),
  );
}

function coveredBy(activity: Map<string, LogActivity>): TimeRange {
  const all = [...activity.values()];
  return { from: Math.min(...all.map(({ first }) => first)), to: Math.max(...all.map(({ last }) => last)) };
}

function totalsOf({ total: { series, ...figures } }: Red, { from, to }: TimeRange): PeriodTotals {
  return { ...figures, rate: (figures.requests * 1000) / Math.max(1000, to - from) };
}

/** Drops sampled percentiles when few buckets have them, since a few may differ widely by chance. */
function reliablePoints({ series, estimated }: Red["total"]): RedPoint[] {
  const tooFew = estimated && series.filter(({ p95 }) => p95 !== undefined).length < MIN_SAMPLED_POINTS;
  return tooFew ? series.map((point) => ({ ...point, p50: undefined, p95: undefined })) : series;
}

function findClearShift({ services, total }: Red): Overview["shift"] {
  const shift = findShift([total, ...services].map(reliablePoints), "traffic");
  if (!shift || shift.score < MIN_SHIFT_SCORE) return undefined;
  const { start, end, measure } = shift;
  const ongoing = total.series.slice(end).filter(({ requests, unfinished }) => requests && !unfinished).length < 2;
  return { from: total.series[start]!.time, to: total.series[end - 1]!.end, measure, ongoing };
}

/** Reads the figures of the system or of one service, those of the period before, and each service's health. */
export async function readOverview(reader: StoreReader, range: TimeRange, options: OverviewOptions): Promise<Overview> {
  const { objectives, service: only, now = Date.now() } = options;
  const where = only === undefined ? ALWAYS : equals("service", only);
  const earlier = { from: Math.max(1, range.from - lengthOf(range)), to: Math.max(1, range.from) };
  const [red, redBefore, activity, activityBefore] = await Promise.all([
    readRed(reader, { range, where }, options),
    readRed(reader, { range: earlier, where }, { buckets: 0 }),
    readActivity(reader, range),
    readActivity(reader, earlier),
  ]);
  const [covered, coveredBefore] = [coveredBy(activity), coveredBy(activityBefore)];
  const comparable = redBefore.total.requests > 0 && lengthOf(coveredBefore) >= lengthOf(covered) / 4;
  // In a past range, the logs may simply end, so silence is measured up to the last line of any service. In a range
  // that reaches the present, it is measured up to now.
  const end = red.total.series.at(-1)?.unfinished ? Math.min(now, range.to) - reader.store.arrivalLagMs : covered.to;
  const objectiveOf = (service?: string): number => availabilityTarget(objectives, service) / 100;
  const services = [...new Map([...activityBefore, ...activity])]
    .filter(([service]) => only === undefined || service === only)
    .map(([service, lines]): ServiceRow => {
      const idle = { service, edge: false, requests: 0, errors: 0, countedFrom: [], series: [] };
      const figures = red.services.find((row) => row.service === service) ?? idle;
      const health = isSilent(lines, Math.max(end, range.from))
        ? "silent"
        : healthOf(figures.series, 1 - objectiveOf(service));
      return { ...figures, health, lastSeen: lines.last };
    })
    .filter(({ service, health }) => activity.has(service) || health === "silent")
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
