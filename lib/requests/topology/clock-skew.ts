import type { LogEvent } from "@/lib/event/event";
import { SECOND_MS } from "@/lib/time/units";
import { groupBy, groupsOf, maxBy } from "@/lib/util/collections";
import { median } from "@/lib/util/numbers";
import { draftVisits } from "../build-timeline";
import { hasUnknownExtent } from "../nest/candidates";
import { logsEveryCall, nestByRecords } from "../nest/nest";
import { enclosingVisit, isInSubtree, type DraftSpan } from "../visits/draft";
import { gotResponse, latestEnd, visitsByService } from "../visits/timing";
import { commonOffset, countSatisfied, neededOffset, solveOffsets, type Interval } from "./clock-offsets";
import { NO_TOPOLOGY, zoneOffsetOf, type ClockShift } from "./topology";

/** Allows for rounding, and for the delay between an event and its line. */
const TOLERANCE_MS = 3;
/** Without a logged call, work that merely follows a request looks like a small skew, so small skews are ignored. */
const MIN_SKEW_WITHOUT_CALL_MS = 150;
const MIN_SKEW_BY_LINES_MS = 1000;
const NEARLY_ALL = 0.9;
const STATES_ZONE = /:\d\d(?:[.,]\d+)?(?:Z| ?[+-]\d\d:?\d\d)|"(?:time|timestamp)":\d{13}/;

/** A span that should lie within another, and the interval of clock offsets that would put it there. */
interface Nesting extends Interval {
  outer: DraftSpan;
  inner: DraftSpan;
}

function nesting(outer: DraftSpan, inner: DraftSpan): Nesting {
  const low = outer.start - inner.start - inner.slackMs - TOLERANCE_MS;
  return { outer, inner, low, high: latestEnd(outer) - inner.start - inner.durationMs + TOLERANCE_MS };
}

/** Finds shifts between the logs of one service, which disagree when only one of them states its time zone. */
function shiftsOfFormats(requests: LogEvent[][]): ClockShift[] {
  const intervals = requests.flatMap((events) =>
    [...groupBy(events, ({ service }) => service)].flatMap(([service, lines]) => {
      const [record, ...more] = lines.filter(({ kind }) => kind === "request");
      if (record?.durationMs === undefined || more.length) return [];
      const slackMs = record.span?.coarse ? SECOND_MS + record.durationMs : 0;
      const start = record.span?.startMs ?? record.time - record.durationMs;
      const end = start + record.durationMs + slackMs;
      return [...groupBy(lines, ({ format }) => format)]
        .filter(([format]) => format !== record.format)
        .map(([format, [line]]) => {
          const low = start - line!.time - (line!.span?.coarse ? SECOND_MS : TOLERANCE_MS);
          return { service, format, low, high: end - line!.time + TOLERANCE_MS };
        });
    }),
  );
  return groupsOf(intervals, ({ service, format }) => `${format} ${service}`)
    .map((group) => ({ service: group[0]!.service, format: group[0]!.format, ms: neededOffset(group) }))
    .filter(({ ms }) => Math.abs(ms) >= SECOND_MS);
}

/** Widens an interval to include zero, so that it supports leaving the clock alone. */
function widenToZero(pair: Nesting): Nesting {
  return { ...pair, low: Math.min(0, pair.low), high: Math.max(0, pair.high) };
}

/** For one service's visits with no known caller, finds the services that a single offset would put them inside. */
function likelyNestings(cases: { inner: DraftSpan; visits: DraftSpan[] }[]): Nesting[] {
  const pairs = cases.flatMap(({ inner, visits }) =>
    visits
      .filter((outer) => !isInSubtree(outer, inner) && gotResponse(outer) && (outer.proxy || !logsEveryCall(outer)))
      .map((outer) => nesting(outer, inner)),
  );
  const containers = groupsOf(pairs, ({ outer }) => outer.service)
    .map((all) => {
      const offset = commonOffset(all);
      const room = median(all.map(({ low, high }) => high - low))!;
      return { all, offset, room, fits: countSatisfied(all, offset), exact: !all[0]!.outer.slackMs };
    })
    .filter(({ all, fits }) => fits >= all.length * NEARLY_ALL);
  const most = Math.max(...containers.map(({ fits, exact }) => (exact ? fits : 0)));
  // The likely caller is the service that contains nearly all of the visits, with the least time to spare.
  const caller = maxBy(containers, ({ fits, room }) => (fits >= most * NEARLY_ALL ? -room : -Infinity));
  return containers.flatMap((container) => {
    const { all, offset } = container;
    if (container === caller) return Math.abs(offset) < MIN_SKEW_WITHOUT_CALL_MS ? all.map(widenToZero) : all;
    // The likely caller may be wrong, so a service that contains the unshifted visits counts against a shift.
    return countSatisfied(all, 0) >= all.length * NEARLY_ALL ? all : [];
  });
}

/**
 * Nestings of visits that have no duration. Their lines bound them too loosely to show a small skew, so an offset
 * counts only if it is far longer than the visits, and so cannot be one call following another.
 */
function nestingsByLines(drafted: DraftSpan[][]): Nesting[] {
  const pairs = drafted.flatMap((all) => {
    const outers = onlyUnique(all, ({ service }) => service).filter(
      (outer) => hasUnknownExtent(outer) && !outer.slackMs,
    );
    const inners = visitsByService(all).flatMap(([first]) => (first!.parent || first!.slackMs ? [] : first!));
    return inners.flatMap((inner) => outers.flatMap((outer) => (outer === inner ? [] : nesting(outer, inner))));
  });
  const edges = groupsOf(pairs, ({ outer, inner }) => `${outer.service}\n${inner.service}`);
  return edges.flatMap((all) => {
    const durations = all.map(({ outer, inner }) => Math.max(outer.durationMs, inner.durationMs));
    const thresholdMs = Math.max(MIN_SKEW_BY_LINES_MS, 2 * median(durations)!);
    const apart = median(all.map(({ low }) => low))!;
    if (Math.abs(apart) <= thresholdMs) return all.map(widenToZero);
    return countSatisfied(all, commonOffset(all)) >= all.length * NEARLY_ALL ? all : [];
  });
}

/** The visits whose key no other visit has. */
function onlyUnique(visits: DraftSpan[], keyOf: (visit: DraftSpan) => string): DraftSpan[] {
  return groupsOf(visits, keyOf).flatMap((alike) => (alike.length === 1 ? alike : []));
}

function nestingsOf(requests: LogEvent[][], shifts: ClockShift[]): Nesting[] {
  const drafted = requests.map((events) => draftVisits(events, shifts));
  for (const visits of drafted) nestByRecords(visits, NO_TOPOLOGY, false);
  // Clocks were not compared, so a match is certain only if no other visit has the same service and path.
  const proven = drafted
    .flatMap((visits) => onlyUnique(visits, ({ service, path }) => `${service} ${path}`))
    .flatMap((inner) => (inner.parent && gotResponse(inner.parent) ? nesting(inner.parent, inner) : []))
    .filter(({ low, high }) => low <= high);
  const roots = drafted.flatMap((all) => {
    const services = groupsOf(all, ({ service }) => service);
    // If two services have the same number of visits, the first is paired with the first, and so on.
    const peersOf = (count: number, index: number): DraftSpan[] =>
      services.flatMap((own) => (own.length === 1 ? own : own.length === count ? own[index]! : []));
    return services
      .flatMap((own) => own.map((inner, index) => ({ inner, visits: peersOf(own.length, index) })))
      .filter(({ inner }) => !inner.parent && !inner.proxy);
  });
  const likely = groupsOf(roots, ({ inner }) => inner.service).flatMap(likelyNestings);
  return [...proven, ...likely, ...nestingsByLines(drafted)];
}

function solveShifts(nestings: Nesting[], clockOf: (visit: DraftSpan) => Omit<ClockShift, "ms">): ClockShift[] {
  const visits = new Map<string, DraftSpan>();
  const nameOf = (draft: DraftSpan): string => {
    const name = JSON.stringify(clockOf(enclosingVisit(draft)));
    visits.set(name, enclosingVisit(draft));
    return name;
  };
  const constraints = nestings.map((pair) => ({ ...pair, outer: nameOf(pair.outer), inner: nameOf(pair.inner) }));
  // A log that states its time zone cannot have been parsed in the wrong one, so such a shift is costly.
  const costOf = (name: string, ms: number): number => {
    const { span, raw } = visits.get(name)!.record.event;
    const statesZone = span?.startMs !== undefined || STATES_ZONE.test(raw.slice(0, 2000));
    return statesZone && zoneOffsetOf(ms) !== undefined ? 100 : 1;
  };
  return [...solveOffsets(constraints, costOf)].map(([name, ms]) => ({ ...clockOf(visits.get(name)!), ms }));
}

/** Finds the clock shifts that put most callees inside their callers: by log format, then service, then host. */
export function learnShifts(requests: LogEvent[][]): ClockShift[] {
  const ofFormats = shiftsOfFormats(requests);
  const nestings = nestingsOf(requests, ofFormats);
  const ofServices = solveShifts(nestings, ({ service }) => ({ service }));
  const shifts = [...ofFormats, ...ofServices];
  const left = ofServices.length ? nestingsOf(requests, shifts) : nestings;
  return [...shifts, ...solveShifts(left, ({ service, record }) => ({ service, host: record.event.host }))];
}
