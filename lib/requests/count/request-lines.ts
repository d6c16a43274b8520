import { maxBy, groupBy } from "@/lib/util/collections";
import { allOf, anyOf, equals, compileCondition, not, type Condition } from "@/lib/query/condition";
import { widenRange, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { PageRequest } from "@/lib/store/store";
import { extentOfActivity, linesIn, pausesIn, readActivity, type Activity } from "./activity";
import { during, isInRange, IS_REQUEST } from "./conditions";
import { findDuplicateStyles, type DuplicateStyle } from "./duplicates";

const SECOND = 1000;
const SHORTEST_PAUSE_MS = 5 * SECOND;
/** Twins show only among consecutive lines, so runs of them are read at these shares of the range's requests. */
const RUN_POSITIONS = [1, 0.7, 0.4, 0.1];
const RUN_LINES = 250;
const SERVICE_RUN_LINES = 60;
const MAX_SERVICE_RUNS = 30;
const MIN_LINES_SEEN = 10;

type Run = Pick<PageRequest, "range" | "where" | "limit">;

/** Runs that end at even steps through the cells' lines. */
function spreadRuns(cells: Activity[]): Run[] {
  const [{ from }, all] = [extentOfActivity(cells), linesIn(cells)];
  const ends = RUN_POSITIONS.map((place) => {
    let lines = 0;
    const { slice } = cells.find((cell) => (lines += cell.lines) >= place * all)!;
    return extentOfActivity(cells.filter((cell) => cell.slice === slice)).to;
  });
  return [...new Set(ends)].map((to) => ({ range: { from, to }, where: IS_REQUEST, limit: RUN_LINES }));
}

/** A run for each set of formats that a service wrote side by side, however briefly. */
function overlapRuns(service: string, cells: Activity[]): Run[] {
  const slices = [...groupBy(cells, ({ slice }) => slice).values()].filter((formats) => formats.length > 1);
  const formatsOf = (slice: Activity[]): string => String(slice.map(({ part }) => part).sort());
  return [...groupBy(slices, formatsOf).values()].map((alike) => {
    const slice = maxBy(alike, (formats) => Math.min(...formats.map(({ lines }) => lines)))!;
    const [first, rarest] = [slice[0]!, maxBy(slice, ({ lines }) => -lines)!];
    const range = widenRange({ from: first.first, to: rarest.last + 1 }, SECOND);
    return { range, where: allOf(IS_REQUEST, equals("service", service)), limit: 2 * SERVICE_RUN_LINES };
  });
}

const stylesIn = (condition: Condition): string[] =>
  compileCondition<string[]>(condition, {
    and: (parts) => parts.flat(),
    or: (parts) => parts.flat(),
    not: () => [],
    leaf: (leaf) => [JSON.stringify(leaf)],
  });

/** Which request lines repeat which. `cells` are of request lines, by format. */
export async function learnDuplicateStyles(reader: StoreReader, cells: Activity[]): Promise<DuplicateStyle[]> {
  if (!cells.length) return [];
  const read = (runs: Run[]) =>
    Promise.all(runs.map(async (run) => (await reader.page({ ...run, brief: true })).events));
  const services = [...groupBy(cells, ({ service }) => service)];
  const overlaps = services.flatMap(([service, own]) => overlapRuns(service, own)).slice(0, MAX_SERVICE_RUNS);
  const runs = await read([...overlaps, ...spreadRuns(cells)]);
  const seen = groupBy(runs.flat(), ({ service }) => service);
  const quiet = services.filter(
    ([name, own]) => (seen.get(name)?.length ?? 0) < Math.min(linesIn(own), MIN_LINES_SEEN),
  );
  const ownRuns = quiet.slice(0, MAX_SERVICE_RUNS).map(([name, own]) => ({
    range: extentOfActivity(own),
    where: allOf(IS_REQUEST, equals("service", name)),
    limit: SERVICE_RUN_LINES,
  }));
  const repeats: DuplicateStyle[] = [];
  for (const found of [...runs, ...(await read(ownRuns))].flatMap(findDuplicateStyles)) {
    // Runs may disagree on which of two styles is the better, and dropping both would lose their requests.
    const settled = repeats
      .filter(({ service }) => service === found.service)
      .flatMap(({ repeat }) => stylesIn(repeat));
    if (![found.repeat, found.kept].flatMap(stylesIn).some((style) => settled.includes(style))) repeats.push(found);
  }
  return repeats;
}

/** The lines to leave out: the repeats, except while the kept lines were not being written. */
async function excludedLinesOf(
  reader: StoreReader,
  range: TimeRange,
  { service, repeat, kept }: DuplicateStyle,
): Promise<Condition> {
  const own = equals("service", service);
  const cellsOf = (style: Condition) => readActivity(reader, { range, where: allOf(IS_REQUEST, own, style) });
  const [repeatCells, keptCells] = await Promise.all([cellsOf(repeat), cellsOf(kept)]);
  const pauses = pausesIn(keptCells, repeatCells, SHORTEST_PAUSE_MS);
  if (!pauses.length) return allOf(own, repeat);
  // One style may have only whole seconds. So where both are written, the count changes hands on a whole second.
  const repeatPauses = pausesIn(repeatCells, keptCells, SHORTEST_PAUSE_MS);
  const rounded = (time: number, round: (seconds: number) => number, aheadMs: number): number =>
    repeatPauses.some((pause) => isInRange(pause, time + aheadMs)) ? time : round(time / SECOND) * SECOND;
  const handedOver = anyOf(
    ...pauses.map(({ from, to }) =>
      during({ from: rounded(from, Math.floor, -SECOND), to: rounded(to, Math.ceil, SECOND) }),
    ),
  );
  return allOf(own, anyOf(allOf(repeat, not(handedOver)), allOf(kept, handedOver)));
}

/** Matches one request line for each request that has any. */
export async function distinctRequestLines(
  reader: StoreReader,
  range: TimeRange,
  repeats: DuplicateStyle[],
): Promise<Condition> {
  const surplus = await Promise.all(repeats.map((repeat) => excludedLinesOf(reader, range, repeat)));
  return allOf(IS_REQUEST, surplus.length > 0 && not(anyOf(...surplus)));
}
