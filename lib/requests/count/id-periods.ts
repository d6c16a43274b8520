import { allOf, anyOf, equals, exists, type Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { groupBy } from "@/lib/util/collections";
import { linesIn, pausesIn, readActivity, type Activity } from "./activity";
import type { IdEvidence } from "./basis";
import { during, IS_IN_VISIT } from "./conditions";

/** A period in which a service wrote no request lines. */
export interface Pause extends TimeRange {
  service: string;
}

/** A pause in which the service's requests are counted by the ids on its other lines. */
export interface IdPeriod extends Pause {
  evidence: IdEvidence;
}

/** In a service that otherwise writes request lines, fewer lines than this are strays, not a change in logging. */
const MIN_LINES_WITH_IDS = 10;

const isUnbounded = ({ from, to }: TimeRange): boolean => from === ALL_TIME.from && to === ALL_TIME.to;

export const overlapsPause = ({ service, first, last }: Activity, pause: Pause): boolean =>
  service === pause.service && last >= pause.from && first < pause.to;

/** Matches the lines that each period's service wrote during that period. */
export function inPeriods(pauses: Pause[]): Condition {
  const always = pauses.filter(isUnbounded).map(({ service }) => service);
  const others = pauses.filter((pause) => !isUnbounded(pause));
  return anyOf(
    equals("service", ...always),
    ...others.map((pause) => allOf(equals("service", pause.service), during(pause))),
  );
}

/** The periods in which each service wrote lines, but no request lines. */
export function findPauses(requestActivity: Activity[], otherActivity: Activity[]): Pause[] {
  const requests = groupBy(requestActivity, ({ service }) => service);
  return [...groupBy(otherActivity, ({ service }) => service)]
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([service, others]) =>
      pausesIn(requests.get(service) ?? [], others, MINUTE_MS).map((pause) => ({ service, ...pause })),
    );
}

function splitByEvidence(pause: Pause, all: Activity[]): IdPeriod[] {
  const activity = all.filter((item) => overlapsPause(item, pause));
  if (!isUnbounded(pause) && linesIn(activity) < MIN_LINES_WITH_IDS) return [];
  const idPeriods: IdPeriod[] = [];
  for (const { lines, marked, first } of activity) {
    const evidence = marked >= lines / 2 ? "span-ids" : "request-ids";
    const previous = idPeriods.at(-1);
    if (previous?.evidence === evidence) continue;
    if (previous) previous.to = first;
    idPeriods.push({ ...pause, from: previous ? first : pause.from, evidence });
  }
  return idPeriods;
}

/** Finds the pauses whose lines have ids, and splits them by whether span ids or only request ids can be counted. */
export async function findIdPeriods(reader: StoreReader, range: TimeRange, pauses: Pause[]): Promise<IdPeriod[]> {
  if (!pauses.length) return [];
  const where = allOf(inPeriods(pauses), IS_IN_VISIT);
  const activity = await readActivity(reader, { range, where }, { marked: exists("spanId") });
  return pauses.flatMap((pause) => splitByEvidence(pause, activity));
}
