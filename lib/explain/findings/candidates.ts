import type { LogEvent } from "@/lib/event/event";
import { printEquals, quote } from "@/lib/query/syntax/print";
import { startupLineOf } from "@/lib/red/changes/markers";
import type { FieldValue } from "../explanation";
import { categoryOf, type ValueCategory } from "./field-categories";
import type { TracedRequest } from "../sample/traced-request";
import { ValueExtractor } from "./values";

/** A field value that might explain the incident. */
export interface Candidate extends Omit<FieldValue, "query"> {
  subject: ValueCategory;
  inside: boolean;
  /** The requests, of both periods, that have it on some line. */
  journeys: Set<TracedRequest>;
  /** How many of them have it on a line that reports no trouble, and was not written in answer to any. */
  calmly: number;
}

const FEWEST_REQUESTS = 5;

export function fieldValueOf({ field, value, service, inside }: Candidate): FieldValue {
  const term = inside ? quote(value) : printEquals(field, value);
  return { field, value, service, query: `${printEquals("service", service)} and ${term}` };
}

const isAlarm = ({ level, error }: LogEvent): boolean =>
  level === "warn" || level === "error" || level === "fatal" || error !== undefined;

/** A request's own record tells what was asked, whatever the answer; other lines after an alarm may tell of the clean-up. */
function calmLines({ lines }: TracedRequest): Set<LogEvent> {
  const alarmAt = Math.min(...lines.filter((line) => isAlarm(line) && !line.span?.coarse).map((line) => line.time));
  return new Set(lines.filter((line) => line.kind === "request" || (!isAlarm(line) && line.time <= alarmAt)));
}

/** Every value that enough requests have. A request also has the values of its processes' start-up lines. */
export function collectCandidates(journeys: TracedRequest[], starts: LogEvent[]): Candidate[] {
  const reader = new ValueExtractor(journeys.flatMap((journey) => journey.lines));
  const candidates = new Map<string, Candidate>();
  for (const journey of journeys) {
    const calm = calmLines(journey);
    const processes = new Set(
      journey.lines.flatMap((line) => (line.kind === "request" && startupLineOf(starts, line)) || []),
    );
    const counted = new Set<Candidate>();
    for (const line of [...journey.lines, ...processes]) {
      reader.read(line, (field, value, inside = false) => {
        const key = `${line.service}\n${field}\n${value}`;
        let candidate = candidates.get(key);
        if (!candidate) {
          candidate = { field, value, service: line.service, inside, subject: "other", journeys: new Set(), calmly: 0 };
          candidates.set(key, candidate);
        }
        candidate.journeys.add(journey);
        if (counted.has(candidate) || !(calm.has(line) || processes.has(line))) return;
        counted.add(candidate);
        candidate.calmly++;
      });
    }
  }
  return [...candidates.values()]
    .filter((candidate) => candidate.journeys.size >= FEWEST_REQUESTS)
    .map((candidate) => ({ ...candidate, subject: categoryOf(candidate.field, candidate.value) }));
}
