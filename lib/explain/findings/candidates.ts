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
  /** The value was found within a longer text, so only a phrase search finds it. */
  embedded: boolean;
  /** The requests of both periods that have the value on some line. */
  requests: Set<TracedRequest>;
  /** How many of them have it on a line that neither reports a problem nor follows one. */
  beforeErrors: number;
}

const MIN_REQUESTS = 5;

export function fieldValueOf({ field, value, service, embedded }: Candidate): FieldValue {
  const term = embedded ? quote(value) : printEquals(field, value);
  return { field, value, service, query: `${printEquals("service", service)} and ${term}` };
}

const reportsProblem = ({ level, error }: LogEvent): boolean =>
  level === "warn" || level === "error" || level === "fatal" || error !== undefined;

/** Request lines describe the input whatever the outcome. Other lines after a problem may be about its clean-up. */
function linesBeforeErrors({ lines }: TracedRequest): Set<LogEvent> {
  const problems = lines.filter((line) => reportsProblem(line) && !line.span?.coarse);
  const problemAt = Math.min(...problems.map(({ time }) => time));
  return new Set(lines.filter((line) => line.kind === "request" || (!reportsProblem(line) && line.time <= problemAt)));
}

/** Collects the values that enough requests have. A request also has the values of its processes' start-up lines. */
export function collectCandidates(requests: TracedRequest[], startupLines: LogEvent[]): Candidate[] {
  const extractor = new ValueExtractor(requests.flatMap((request) => request.lines));
  const candidates = new Map<string, Candidate>();
  for (const request of requests) {
    const early = linesBeforeErrors(request);
    const requestLines = request.lines.filter(({ kind }) => kind === "request");
    const startups = new Set(requestLines.flatMap((line) => startupLineOf(startupLines, line) ?? []));
    const counted = new Set<Candidate>();
    for (const line of [...request.lines, ...startups]) {
      extractor.read(line, (field, value, embedded = false) => {
        const { service } = line;
        const key = `${service}\n${field}\n${value}`;
        let candidate = candidates.get(key);
        if (!candidate) {
          candidate = { field, value, service, embedded, category: "other", requests: new Set(), beforeErrors: 0 };
          candidates.set(key, candidate);
        }
        candidate.requests.add(request);
        if (counted.has(candidate) || !(early.has(line) || startups.has(line))) return;
        counted.add(candidate);
        candidate.beforeErrors++;
      });
    }
  }
  return [...candidates.values()]
    .filter((candidate) => candidate.requests.size >= MIN_REQUESTS)
    .map((candidate) => ({ ...candidate, category: categoryOf(candidate.field, candidate.value) }));
}
