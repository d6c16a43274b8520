import { groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { allOf, anyOf, exists, not } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { IS_IN_VISIT, IS_REQUEST, MAX_SERVICES } from "@/lib/requests/count/conditions";

/** Something that happened to a service, to be marked on its charts. */
export interface Marker {
  time: number;
  service: string;
  kind: "restart" | "release";
  label: string;
}

const MAX_STARTS = 300;
const MAX_MARKERS = 30;
const WHOLE_SECOND_SLACK_MS = 1000;
/** A rolling restart is one event to a reader. */
const ROLLOUT_MS = 60_000;

const MAY_BE_START = allOf(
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
/** Jobs and transactions start too, so the message must be about the process. */
const START =
  /\b(?:server|service|app|application|tomcat|worker|master)\b.{0,30}\b(?:started|listening|ready|startup)\b|\b(?:started|listening) (?:on|at)\b.{0,40}(?:port|:\d)|\blistening on\b|^Started \S+ in [\d.]+ s/i;

function isStart({ message, service }: LogEvent): boolean {
  const text = message.slice(0, 200).toLowerCase();
  return START.test(text) || ["started", "ready"].some((word) => text.startsWith(`${service.toLowerCase()} ${word}`));
}

/** The lines with which processes said that they had started, oldest first. */
export async function findStartupLines(reader: StoreReader, range: TimeRange): Promise<LogEvent[]> {
  const { events } = await reader.page({ range, where: MAY_BE_START, limit: MAX_STARTS });
  return events.filter(isStart).reverse();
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

/** Restarts, and the first line of each version after a service's first. */
export async function findMarkers(reader: StoreReader, range: TimeRange): Promise<Marker[]> {
  const [starts, first, versions] = await Promise.all([
    findStartupLines(reader, range),
    reader.page({ range, where: anyOf(IS_REQUEST, IS_IN_VISIT), limit: 1, oldestFirst: true }),
    reader.aggregate({
      range,
      where: exists("version"),
      by: [
        { terms: "service", size: MAX_SERVICES },
        { terms: "version", size: 10 },
      ],
      metrics: { first: { op: "min", field: "time" } },
    }),
  ]);
  const releases = [...groupBy(versions, (row) => String(row.keys[0]))].flatMap(([service, rows]) => {
    const sightings = rows
      .map((row) => ({ time: row.values.first ?? 0, version: row.keys[1] }))
      .sort((a, b) => a.time - b.time);
    // Versions that run side by side from the start are no change.
    const settled = sightings[0]!.time + (range.to - range.from) / 50;
    const later = sightings.filter(({ time }) => time > settled);
    return later.map(({ time, version }): Marker => ({
      time,
      service,
      kind: "release",
      label: `${service} ${version}`,
    }));
  });
  const markers = [...releases];
  // Starts before the first request are the logs' beginning, not restarts.
  const restarts = starts.filter(({ time }) => time > (first.events[0]?.time ?? 0) + WHOLE_SECOND_SLACK_MS);
  for (const { time, service, version } of restarts) {
    const near = Math.min(ROLLOUT_MS, (range.to - range.from) / 10);
    if (markers.some((marker) => marker.service === service && Math.abs(marker.time - time) <= near)) continue;
    markers.push({ time, service, kind: "restart", label: [service, version, "started"].filter(Boolean).join(" ") });
  }
  return markers.sort((a, b) => a.time - b.time).slice(-MAX_MARKERS);
}
