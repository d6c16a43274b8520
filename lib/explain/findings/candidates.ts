import type { LogEvent } from "@/lib/event/event";
import { printEquals, quote } from "@/lib/query/syntax/print";
import { startupLineOf } from "@/lib/red/changes/markers";
import type { FieldValue } from "../schema";
import { categoryOf, type ValueCategory } from "./field-categories";
import type { TracedRequest } from "../sample/traced-request";
import { ValueExtractor } from "./values";

/** A field value that might explain the incident. */
export interface Candidate extends Omit<FieldValue, "query"> {
  category: ValueCategory;
  embedded: boolean;
  /** The requests, of both periods, that have it on some line. */
  requests: Set<TracedRequest>;
  /** How many of them have it on a line that reports no trouble, and was not written in answer to any. */
  beforeErrors: number;
}

const FEWEST_REQUESTS = 5;

export function fieldValueOf({ field, value, service, embedded }: Candidate): FieldValue {
  const term = embedded ? quote(value) : printEquals(field, value);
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
export function collectCandidates(requests: TracedRequest[], startupLines: LogEvent[]): Candidate[] {
  const reader = new ValueExtractor(requests.flatMap((request) => request.lines));
  const candidates = new Map<string, Candidate>();
  for (const request of requests) {
    const calm = calmLines(request);
    const processes = new Set(
      request.lines.flatMap((line) => (line.kind === "request" && startupLineOf(startupLines, line)) || []),
    );
    const counted = new Set<Candidate>();
    for (const line of [...request.lines, ...processes]) {
      reader.read(line, (field, value, embedded = false) => {
        const key = `${line.service}\n${field}\n${value}`;
        let candidate = candidates.get(key);
        if (!candidate) {
          candidate = {
            field,
            value,
            service: line.service,
            embedded,
            category: "other",
            requests: new Set(),
            beforeErrors: 0,
          };
          candidates.set(key, candidate);
        }
        candidate.requests.add(request);
        if (counted.has(candidate) || !(calm.has(line) || processes.has(line))) return;
        counted.add(candidate);
        candidate.beforeErrors++;
      });
    }
  }
  return [...candidates.values()]
    .filter((candidate) => candidate.requests.size >= FEWEST_REQUESTS)
    .map((candidate) => ({ ...candidate, category: categoryOf(candidate.field, candidate.value) }));
}
