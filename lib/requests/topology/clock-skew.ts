import { median } from "@/lib/util/numbers";
import { maxBy, groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { draftVisits } from "../build-timeline";
import {
  visitsByService,
  isInSubtree,
  latestEnd,
  SECOND,
  enclosingVisit,
  gotResponse,
  type DraftSpan,
} from "../visits/draft";
import { hasUnknownExtent } from "../nest/candidates";
import { nestByRecords, logsEveryCall } from "../nest/nest";
import { NO_TOPOLOGY, zoneOffsetOf, type ClockShift } from "./topology";
import { commonOffset, neededOffset, countSatisfied, solveOffsets } from "./clock-offsets";

/** Rounding, and the moment between an event and its line. */
const TOLERANCE_MS = 3;
/** Without a logged call, work that merely follows a request looks like a small skew. */
const MIN_SKEW_WITHOUT_CALL_MS = 150;
const MIN_SKEW_BY_LINES_MS = 1000;
const NEARLY_ALL = 0.9;
const STATES_ZONE = /:\d\d(?:[.,]\d+)?(?:Z| ?[+-]\d\d:?\d\d)|"(?:time|timestamp)":\d{13}/;

/** A span that should lie within another, and the offsets of its clock that would put it there. */
interface Nesting {
  outer: DraftSpan;
  inner: DraftSpan;
  low: number;
  high: number;
}

function nesting(outer: DraftSpan, inner: DraftSpan): Nesting {
  const low = outer.start - inner.start - inner.play - TOLERANCE_MS;
  return { outer, inner, low, high: latestEnd(outer) - inner.start - inner.durationMs + TOLERANCE_MS };
}

/** A service's logs can disagree among themselves, when only one of them names its zone. */
function shiftsOfFormats(requests: LogEvent[][]): ClockShift[] {
  const intervals = requests.flatMap((events) =>
    [...groupBy(events, ({ service }) => service)].flatMap(([service, lines]) => {
      const [record, ...more] = lines.filter(({ kind }) => kind === "request");
      if (record?.durationMs === undefined || more.length) return [];
      const play = record.span?.coarse ? SECOND + record.durationMs : 0;
      const start = record.span?.startMs ?? record.time - record.durationMs;
      const end = start + record.durationMs + play;
      return [...groupBy(lines, ({ format }) => format)]
        .filter(([format]) => format !== record.format)
        .map(([format, [line]]) => {
          const low = start - line!.time - (line!.span?.coarse ? SECOND : TOLERANCE_MS);
          return { service, format, low, high: end - line!.time + TOLERANCE_MS };
        });
    }),
  );
  return [...groupBy(intervals, ({ service, format }) => `${format} ${service}`).values()]
    .map((group) => ({ service: group[0]!.service, format: group[0]!.format, ms: neededOffset(group) }))
    .filter(({ ms }) => Math.abs(ms) >= SECOND);
}

/** An offset this small, with no logged call behind it, is taken as none. */
function widenToZero(pair: Nesting): Nesting {
  return { ...pair, low: Math.min(0, pair.low), high: Math.max(0, pair.high) };
}

/** For one service's requests that no call explains: the services that one offset would put them inside. */
function likelyNestings(cases: { inner: DraftSpan; servers: DraftSpan[] }[]): Nesting[] {
  const pairs = cases.flatMap(({ inner, servers }) =>
    servers
      .filter((outer) => !isInSubtree(outer, inner) && gotResponse(outer) && (outer.proxy || !logsEveryCall(outer)))
      .map((outer) => nesting(outer, inner)),
  );
  const holders = [...groupBy(pairs, ({ outer }) => outer.service).values()]
    .map((all) => {
      const offset = commonOffset(all);
      const room = median(all.map(({ low, high }) => high - low))!;
      return { all, offset, room, fits: countSatisfied(all, offset), exact: !all[0]!.outer.play };
    })
    .filter(({ all, fits }) => fits >= all.length * NEARLY_ALL);
  const most = Math.max(...holders.map(({ fits, exact }) => (exact ? fits : 0)));
  // Its caller is there whenever it is, and leaves it the least room.
  const caller = maxBy(holders, ({ fits, room }) => (fits >= most * NEARLY_ALL ? -room : -Infinity));
  return holders.flatMap((holder) => {
    const { all, offset } = holder;
    if (holder === caller) return Math.abs(offset) < MIN_SKEW_WITHOUT_CALL_MS ? all.map(widenToZero) : all;
    // One that holds it as it is vouches for its clock, in case the likely caller merely ran before it.
    const vouches = countSatisfied(all, 0) >= all.length * NEARLY_ALL;
    return vouches ? all : [];
  });
}

/**
 * Lines alone bound a visit too loosely to show a small skew. An offset is believed only when it is far more than the
 * visits last, so that it cannot be one call following another.
 */
function nestingsByLines(drafted: DraftSpan[][]): Nesting[] {
  const pairs = drafted.flatMap((all) => {
    const outers = onlyUnique(all, ({ service }) => service).filter((outer) => hasUnknownExtent(outer) && !outer.play);
    const inners = visitsByService(all).flatMap(([first]) => (first!.parent || first!.play ? [] : first!));
    return inners.flatMap((inner) => outers.flatMap((outer) => (outer === inner ? [] : nesting(outer, inner))));
  });
  const edges = [...groupBy(pairs, ({ outer, inner }) => `${outer.service}\n${inner.service}`).values()];
  return edges.flatMap((all) => {
    const lasting = all.map(({ outer, inner }) => Math.max(outer.durationMs, inner.durationMs));
    const reach = Math.max(MIN_SKEW_BY_LINES_MS, 2 * median(lasting)!);
    const apart = median(all.map(({ low }) => low))!;
    if (Math.abs(apart) <= reach) return all.map(widenToZero);
    return countSatisfied(all, commonOffset(all)) >= all.length * NEARLY_ALL ? all : [];
  });
}

/** Those that are the only one with their key. */
function onlyUnique(servers: DraftSpan[], keyOf: (server: DraftSpan) => string): DraftSpan[] {
  return [...groupBy(servers, keyOf).values()].flatMap((alike) => (alike.length === 1 ? alike : []));
}

function nestingsOf(requests: LogEvent[][], shifts: ClockShift[]): Nesting[] {
  const drafted = requests.map((events) => draftVisits(events, shifts));
  for (const servers of drafted) nestByRecords(servers, NO_TOPOLOGY, false);
  // Without comparing clocks, a request can be told from its like only by its path.
  const proven = drafted
    .flatMap((servers) => onlyUnique(servers, ({ service, path }) => `${service} ${path}`))
    .flatMap((inner) => (inner.parent && gotResponse(inner.parent) ? nesting(inner.parent, inner) : []))
    .filter(({ low, high }) => low <= high);
  const orphans = drafted.flatMap((all) => {
    const services = [...groupBy(all, ({ service }) => service).values()];
    // Where two services have as many requests, the first goes with the first, and so on.
    const peersOf = (count: number, index: number): DraftSpan[] =>
      services.flatMap((own) => (own.length === 1 ? own : own.length === count ? own[index]! : []));
    return services
      .flatMap((own) => own.map((inner, index) => ({ inner, servers: peersOf(own.length, index) })))
      .filter(({ inner }) => !inner.parent && !inner.proxy);
  });
  return [
    ...proven,
    ...[...groupBy(orphans, ({ inner }) => inner.service).values()].flatMap(likelyNestings),
    ...nestingsByLines(drafted),
  ];
}

function solveShifts(nestings: Nesting[], clockOf: (server: DraftSpan) => Omit<ClockShift, "ms">): ClockShift[] {
  const servers = new Map<string, DraftSpan>();
  const nameOf = (draft: DraftSpan): string => {
    const name = JSON.stringify(clockOf(enclosingVisit(draft)));
    servers.set(name, enclosingVisit(draft));
    return name;
  };
  const constraints = nestings.map((pair) => ({ ...pair, outer: nameOf(pair.outer), inner: nameOf(pair.inner) }));
  const costOf = (name: string, ms: number): number => {
    const { span, raw } = servers.get(name)!.record.event;
    const zoned = span?.startMs !== undefined || STATES_ZONE.test(raw.slice(0, 2000));
    return zoned && zoneOffsetOf(ms) !== undefined ? 100 : 1;
  };
  return [...solveOffsets(constraints, costOf)].map(([name, ms]) => ({ ...clockOf(servers.get(name)!), ms }));
}

/** The clock corrections that make most of these requests possible: by log format, then by service, then by host. */
export function learnShifts(requests: LogEvent[][]): ClockShift[] {
  const ofFormats = shiftsOfFormats(requests);
  const nestings = nestingsOf(requests, ofFormats);
  const ofServices = solveShifts(nestings, ({ service }) => ({ service }));
  const shifts = [...ofFormats, ...ofServices];
  const left = ofServices.length ? nestingsOf(requests, shifts) : nestings;
  return [...shifts, ...solveShifts(left, ({ service, record }) => ({ service, host: record.event.host }))];
}
