import { z } from "zod";
import { groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { allOf, anyOf, exists, not } from "@/lib/query/condition";
import { lengthOf, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { IS_IN_VISIT, IS_REQUEST, MAX_SERVICES } from "@/lib/requests/count/conditions";

/** A restart or a new version of a service, to be marked on its charts. */
export const markerSchema = z.object({
  time: z.number(),
  service: z.string(),
  kind: z.enum(["restart", "release"]),
  label: z.string(),
});
export type Marker = z.infer<typeof markerSchema>;

const MAX_STARTUP_LINES = 300;
const MAX_MARKERS = 30;
/** Access logs round times down to the second, so the first request can seem to come before the start-up. */
const TIME_ROUNDING_MS = 1000;
/** A service's restarts within this time of its marker are taken for one rolling restart. */
const ROLLOUT_MS = 60_000;

const MAY_BE_STARTUP = allOf(
  not(exists("kind")),
  not(exists("traceId")),
  anyOf(
    ...["started", "listening", "ready", "startup"].map((text) => ({
      op: "phrase" as const,
      field: "message" as const,
      words: [text],
      text,
    })),
  ),
);
/** Jobs and transactions also log that they started, so the message must be about a server or a process. */
const STARTUP_MESSAGE =
  /\b(?:server|service|app|application|tomcat|worker|master)\b.{0,30}\b(?:started|listening|ready|startup)\b|\b(?:started|listening) (?:on|at)\b.{0,40}(?:port|:\d)|\blistening on\b|^Started \S+ in [\d.]+ s/i;

function isStartupLine({ message, service }: LogEvent): boolean {
  const text = message.slice(0, 200).toLowerCase();
  return (
    STARTUP_MESSAGE.test(text) ||
    ["started", "ready"].some((word) => text.startsWith(`${service.toLowerCase()} ${word}`))
  );
}

/** Finds the lines that processes wrote when they started, oldest first. */
export async function findStartupLines(reader: StoreReader, range: TimeRange): Promise<LogEvent[]> {
  const { events } = await reader.page({ range, where: MAY_BE_STARTUP, limit: MAX_STARTUP_LINES });
  return events.filter(isStartupLine).reverse();
}

/** The start-up line of the process that wrote this line. */
export function startupLineOf(starts: LogEvent[], line: LogEvent): LogEvent | undefined {
  return starts.findLast((start) => {
    const [pid, startPid] = [line.span?.pid, start.span?.pid];
    const sameHost = !start.host || !line.host || start.host === line.host;
    const sameProcess = pid && startPid ? pid === startPid : start.source === line.source || Boolean(start.host);
    return start.service === line.service && start.time <= line.time && sameHost && sameProcess;
  });
}

/** Finds the first line of each new version of a service. */
async function findReleases(reader: StoreReader, range: TimeRange): Promise<Marker[]> {
  const by = [{ terms: "service", size: MAX_SERVICES } as const, { terms: "version", size: 10 } as const];
  const metrics = { first: { op: "min", field: "time" } } as const;
  const rows = await reader.aggregate({ range, where: exists("version"), by, metrics });
  return [...groupBy(rows, (row) => String(row.keys[0]))].flatMap(([service, versions]) => {
    const markers = versions
      .map(({ keys, values: { first: time = 0 } }): Marker => {
        return { time, service, kind: "release", label: `${service} ${keys[1]}` };
      })
      .sort((a, b) => a.time - b.time);
    // Versions that appear at about the same time as the first were already running, and are not releases.
    return markers.filter(({ time }) => time > markers[0]!.time + lengthOf(range) / 50);
  });
}

/** Finds the range's latest restarts and releases, oldest first. */
export async function findMarkers(reader: StoreReader, range: TimeRange): Promise<Marker[]> {
  const [starts, firstRequest, markers] = await Promise.all([
    findStartupLines(reader, range),
    reader.page({ range, where: anyOf(IS_REQUEST, IS_IN_VISIT), limit: 1, oldestFirst: true }),
    findReleases(reader, range),
  ]);
  // A start-up before the first request is the beginning of the logs, not a restart.
  const restarts = starts.filter(({ time }) => time > (firstRequest.events[0]?.time ?? 0) + TIME_ROUNDING_MS);
  const nearMs = Math.min(ROLLOUT_MS, lengthOf(range) / 10);
  for (const { time, service, version } of restarts) {
    if (markers.some((marker) => marker.service === service && Math.abs(marker.time - time) <= nearMs)) continue;
    markers.push({ time, service, kind: "restart", label: [service, version, "started"].filter(Boolean).join(" ") });
  }
  return markers.sort((a, b) => a.time - b.time).slice(-MAX_MARKERS);
}
