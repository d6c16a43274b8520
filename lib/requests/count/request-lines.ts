import { allOf, anyOf, compileCondition, equals, not, type Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { PageRequest } from "@/lib/store/store";
import { widenRange, type TimeRange } from "@/lib/time/range";
import { SECOND_MS } from "@/lib/time/units";
import { groupBy, groupsOf, maxBy } from "@/lib/util/collections";
import { extentOfActivity, linesIn, pausesIn, readActivity, type Activity } from "./activity";
import { during, IS_REQUEST, isInRange } from "./conditions";
import { findDuplicateStyles, type DuplicateStyle } from "./duplicates";

const SHORTEST_PAUSE_MS = 5 * SECOND_MS;
/** Duplicates show only among consecutive lines, so runs are read that end at these shares of the range's lines. */
const RUN_POSITIONS = [1, 0.7, 0.4, 0.1];
const RUN_LINES = 250;
const SERVICE_RUN_LINES = 60;
const MAX_SERVICE_RUNS = 30;
const MIN_LINES_SEEN = 10;

type Run = Pick<PageRequest, "range" | "where" | "limit">;

const requestLinesOf = (service: string): Condition => allOf(IS_REQUEST, equals("service", service));

/** Runs of request lines that are spread over the range. */
function spreadRuns(activity: Activity[]): Run[] {
  const [{ from }, all] = [extentOfActivity(activity), linesIn(activity)];
  const ends = RUN_POSITIONS.map((position) => {
    let lines = 0;
    const { slice } = activity.find((item) => (lines += item.lines) >= position * all)!;
    return extentOfActivity(activity.filter((item) => item.slice === slice)).to;
  });
  return [...new Set(ends)].map((to) => ({ range: { from, to }, where: IS_REQUEST, limit: RUN_LINES }));
}

/** A run for each set of formats that a service wrote at the same time, however briefly. */
function overlapRuns(service: string, activity: Activity[]): Run[] {
  const slices = groupsOf(activity, ({ slice }) => slice).filter((formats) => formats.length > 1);
  const formatsOf = (slice: Activity[]): string => String(slice.map(({ part }) => part).sort());
  return groupsOf(slices, formatsOf).map((alike) => {
    const slice = maxBy(alike, (formats) => Math.min(...formats.map(({ lines }) => lines)))!;
    const [first, rarest] = [slice[0]!, maxBy(slice, ({ lines }) => -lines)!];
    const range = widenRange({ from: first.first, to: rarest.last + 1 }, SECOND_MS);
    return { range, where: requestLinesOf(service), limit: 2 * SERVICE_RUN_LINES };
  });
}

/** A key for each style that a condition matches. */
const stylesIn = (condition: Condition): string[] =>
  compileCondition<string[]>(condition, {
    and: (parts) => parts.flat(),
    or: (parts) => parts.flat(),
    not: () => [],
    leaf: (leaf) => [JSON.stringify(leaf)],
  });

/** Finds the styles of request line that duplicate others. `activity` is that of request lines, split by format. */
export async function learnDuplicateStyles(reader: StoreReader, activity: Activity[]): Promise<DuplicateStyle[]> {
  if (!activity.length) return [];
  const read = (runs: Run[]) =>
    Promise.all(runs.map(async (run) => (await reader.page({ ...run, brief: true })).events));
  const services = [...groupBy(activity, ({ service }) => service)];
  const overlaps = services.flatMap(([name, own]) => overlapRuns(name, own)).slice(0, MAX_SERVICE_RUNS);
  const runs = await read([...overlaps, ...spreadRuns(activity)]);
  const seen = groupBy(runs.flat(), ({ service }) => service);
  const quietRuns = services
    .filter(([name, own]) => (seen.get(name)?.length ?? 0) < Math.min(linesIn(own), MIN_LINES_SEEN))
    .slice(0, MAX_SERVICE_RUNS)
    .map(([name, own]) => ({ range: extentOfActivity(own), where: requestLinesOf(name), limit: SERVICE_RUN_LINES }));
  const duplicates: DuplicateStyle[] = [];
  for (const found of [...runs, ...(await read(quietRuns))].flatMap(findDuplicateStyles)) {
    // Runs may disagree on which of two styles is better, and dropping both would lose their requests.
    const ofService = duplicates.filter(({ service }) => service === found.service);
    const dropped = ofService.flatMap(({ duplicate }) => stylesIn(duplicate));
    if (![found.duplicate, found.kept].flatMap(stylesIn).some((key) => dropped.includes(key))) duplicates.push(found);
  }
  return duplicates;
}

/** Matches the lines not to count. These are the duplicates, but the two styles swap while the kept one pauses. */
async function findExcluded(reader: StoreReader, range: TimeRange, styles: DuplicateStyle): Promise<Condition> {
  const { service, duplicate, kept } = styles;
  const ofService = equals("service", service);
  const activityOf = (style: Condition) => readActivity(reader, { range, where: allOf(IS_REQUEST, ofService, style) });
  const [duplicateActivity, keptActivity] = await Promise.all([activityOf(duplicate), activityOf(kept)]);
  const pauses = pausesIn(keptActivity, duplicateActivity, SHORTEST_PAUSE_MS);
  if (!pauses.length) return allOf(ofService, duplicate);
  // One style may have only whole seconds, so where both are written, counting switches on a whole second.
  const duplicatePauses = pausesIn(duplicateActivity, keptActivity, SHORTEST_PAUSE_MS);
  const rounded = (time: number, round: (seconds: number) => number, aheadMs: number): number =>
    duplicatePauses.some((pause) => isInRange(pause, time + aheadMs)) ? time : round(time / SECOND_MS) * SECOND_MS;
  const whileKeptPaused = anyOf(
    ...pauses.map(({ from, to }) =>
      during({ from: rounded(from, Math.floor, -SECOND_MS), to: rounded(to, Math.ceil, SECOND_MS) }),
    ),
  );
  return allOf(ofService, anyOf(allOf(duplicate, not(whileKeptPaused)), allOf(kept, whileKeptPaused)));
}

/** Matches exactly one request line for each visit that has any. */
export async function distinctRequestLines(
  reader: StoreReader,
  range: TimeRange,
  duplicates: DuplicateStyle[],
): Promise<Condition> {
  const excluded = await Promise.all(duplicates.map((duplicate) => findExcluded(reader, range, duplicate)));
  return allOf(IS_REQUEST, excluded.length > 0 && not(anyOf(...excluded)));
}
