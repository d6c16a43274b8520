import type { LogEvent } from "@/lib/event/event";
import { draftServers } from "../build/build-timeline";
import { latestEnd, SECOND, serverOf, wasAnswered, type Draft } from "../build/draft";
import { nestByRecords, wouldHaveLogged } from "../build/nest";
import { groupBy } from "../collections";
import { endpointOf, NO_CONTEXT, zoneOffsetOf, type ClockShift } from "../context";
import { commonOffset, neededOffset, satisfied, solveOffsets } from "./offsets";

/** Rounding, and the moment between an event and its line. */
const TOLERANCE_MS = 3;
/** Without a logged call, work that merely follows a request looks like a small skew. */
const LEAST_UNPROVEN_MS = 150;
const STATES_ZONE = /:\d\d(?:[.,]\d+)?(?:Z| ?[+-]\d\d:?\d\d)|"(?:time|timestamp)":\d{13}/;

/** A span that should lie within another, and the offsets of its clock that would put it there. */
interface Nesting {
  outer: Draft;
  inner: Draft;
  low: number;
  high: number;
}

function nesting(outer: Draft, inner: Draft): Nesting {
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

/** For requests that no call explains: the services that one offset would put nearly all of them inside. */
function likelyNestings(requests: Draft[][]): Nesting[] {
  const orphans = requests.flatMap((servers) =>
    servers.filter(({ parent, proxy }) => !parent && !proxy).map((inner) => ({ inner, servers })),
  );
  return [...groupBy(orphans, ({ inner }) => endpointOf(inner)).values()].flatMap((cases) => {
    const candidates = cases.flatMap(({ inner, servers }) =>
      servers
        .filter((outer) => outer !== inner && !(wouldHaveLogged(outer) && !outer.proxy))
        .map((outer) => nesting(outer, inner)),
    );
    return [...groupBy(candidates, ({ outer }) => outer.service).values()].flatMap((all) => {
      const answered = all.filter(({ outer }) => wasAnswered(outer));
      const offset = commonOffset(answered);
      if (all.length < cases.length * 0.9 || satisfied(answered, offset) < answered.length * 0.9) return [];
      return Math.abs(offset) < LEAST_UNPROVEN_MS
        ? answered.map((pair) => ({ ...pair, low: Math.min(0, pair.low), high: Math.max(0, pair.high) }))
        : answered;
    });
  });
}

function nestingsOf(requests: LogEvent[][], shifts: ClockShift[]): Nesting[] {
  // With one request to each service, who called whom can be told without comparing clocks.
  const simple = requests
    .map((events) => draftServers(events, shifts))
    .filter((servers) => new Set(servers.map(({ service }) => service)).size === servers.length);
  for (const servers of simple) nestByRecords(servers, NO_CONTEXT, false);
  const proven = simple
    .flat()
    .flatMap((inner) => (inner.parent && wasAnswered(inner.parent) ? nesting(inner.parent, inner) : []))
    .filter(({ low, high }) => low <= high);
  return [...proven, ...likelyNestings(simple)];
}

function solve(nestings: Nesting[], clockOf: (server: Draft) => Omit<ClockShift, "ms">): ClockShift[] {
  const servers = new Map<string, Draft>();
  const nameOf = (draft: Draft): string => {
    const name = JSON.stringify(clockOf(serverOf(draft)));
    servers.set(name, serverOf(draft));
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
  const ofServices = solve(nestings, ({ service }) => ({ service }));
  const shifts = [...ofFormats, ...ofServices];
  const left = ofServices.length ? nestingsOf(requests, shifts) : nestings;
  return [...shifts, ...solve(left, ({ service, record }) => ({ service, host: record.event.host }))];
}
