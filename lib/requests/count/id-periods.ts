import { groupBy } from "@/lib/util/collections";
import { allOf, anyOf, equals, exists, type Condition } from "@/lib/query/condition";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { IdEvidence } from "./basis";
import { linesIn, MINUTE, pausesIn, readActivity, type Activity } from "./activity";
import { during, IS_IN_VISIT } from "./conditions";

/** A time in which a service wrote no request lines. */
export interface Pause extends TimeRange {
  service: string;
}

/** A pause whose requests are counted by the ids on its ordinary lines. */
export interface IdPeriod extends Pause {
  evidence: IdEvidence;
}

/** Where a service does write request lines, fewer lines with ids are strays, not a change in its logging. */
const MIN_LINES_WITH_IDS = 10;

const isUnbounded = ({ from, to }: TimeRange): boolean => from === ALL_TIME.from && to === ALL_TIME.to;

/** Matches these services' lines in these times. */
export function inPeriods(pauses: Pause[]): Condition {
  const always = pauses.filter(isUnbounded).map(({ service }) => service);
  const others = pauses.filter((pause) => !isUnbounded(pause));
  return anyOf(
    equals("service", ...always),
    ...others.map((pause) => allOf(equals("service", pause.service), during(pause))),
  );
}

/** The times in which each service wrote lines, but no request lines. */
export function findPauses(requestCells: Activity[], otherCells: Activity[]): Pause[] {
  const requests = groupBy(requestCells, ({ service }) => service);
  return [...groupBy(otherCells, ({ service }) => service)]
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([service, others]) =>
      pausesIn(requests.get(service) ?? [], others, MINUTE).map((pause) => ({ service, ...pause })),
    );
}

function splitByEvidence(pause: Pause, all: Activity[]): IdPeriod[] {
  const cells = all.filter(
    ({ service, first, last }) => service === pause.service && last >= pause.from && first < pause.to,
  );
  if (!isUnbounded(pause) && linesIn(cells) < MIN_LINES_WITH_IDS) return [];
  const idPeriods: IdPeriod[] = [];
  for (const { lines, marked, first } of cells) {
    const evidence = marked >= lines / 2 ? "span-ids" : "request-ids";
    const previous = idPeriods.at(-1);
    if (previous?.evidence === evidence) continue;
    if (previous) previous.to = first;
    idPeriods.push({ ...pause, from: previous ? first : pause.from, evidence });
  }
  return idPeriods;
}

/** Which pauses have ids to count by, and which ids. */
export async function findIdPeriods(reader: StoreReader, range: TimeRange, pauses: Pause[]): Promise<IdPeriod[]> {
  if (!pauses.length) return [];
  const where = allOf(inPeriods(pauses), IS_IN_VISIT);
  const cells = await readActivity(reader, { range, where }, { marked: exists("spanId") });
  return pauses.flatMap((pause) => splitByEvidence(pause, cells));
}
