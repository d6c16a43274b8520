import type { Level } from "@/lib/event/levels";
import type { TimeRange } from "@/lib/time/range";

export interface Periods {
  range: TimeRange;
  baseline: TimeRange;
}

/** More time lies between the periods than in them. They may be two excerpts, with no logs between. */
export function areFarApart({ range, baseline }: Periods): boolean {
  const between = Math.max(range.from - baseline.to, baseline.from - range.to);
  return between > range.to - range.from + (baseline.to - baseline.from);
}

/** `refusing` is 4xx answers; `erring` is error lines, whatever the answer; `departing` is leaving the usual lines. */
export type SymptomKind = "failing" | "slow" | "refusing" | "erring" | "departing";

/** `part` of `whole` requests. Estimates when the answer is from a sample. */
export interface Fraction {
  part: number;
  whole: number;
}

/** One sign against a service. */
export interface Evidence {
  kind: SymptomKind | "silent" | "surge" | "drop";
  summary: string;
  /** KQL that finds the lines that show it. */
  query: string;
  /** Corrected for the number of places compared. Silence and traffic have none, and no shares. */
  p?: number;
  /** The affected among the requests that came to that place. */
  during?: Fraction;
  before?: Fraction;
}

export interface Suspect {
  service: string;
  kind: Evidence["kind"];
  reason: string;
  /** The services whose trouble this one's explains. */
  callers: string[];
  /** Its signs are significant at 5%, but not at 1%. */
  weak?: boolean;
  /** Its signs lie between it and this likelier suspect, and it has none of its own. */
  insteadOf?: string;
  /** Gravest first. */
  evidence: Evidence[];
  examples: Example[];
}

export interface FieldValue {
  field: string;
  value: string;
  /** The service on whose lines it is. */
  service: string;
  /** KQL that finds those lines. */
  query: string;
}

export interface Example {
  traceId: string;
  /** One of its lines, which tells it from other requests with the same id. */
  eventId: string;
  time: number;
  name: string;
  status?: number;
  durationMs?: number;
  /** No line gives its duration, so `durationMs` is from its first line to its last. */
  atLeast?: boolean;
}

export interface Finding extends FieldValue {
  /** Whether the value sets the affected requests apart, is new or much commoner, or names a whole service. */
  kind: "sets-apart" | "grew" | "service";
  /** From 0 to 1. */
  strength: number;
  summary: string;
  /** Corrected for the number of values compared. Absent for a whole service. */
  p?: number;
  /** The affected among the requests that have the value, that lack it, and that had it in the baseline. */
  having: Fraction;
  lacking: Fraction;
  before: Fraction;
  /** Other values that pick out the same requests. */
  aliases: FieldValue[];
  /** It adds nothing once this stronger finding's value is known. */
  explainedBy?: string;
  /** Requests with the value between the answer's `edges`. */
  trend: { affected: number; others: number }[];
  examples: Example[];
}

export interface NewError {
  hash: string;
  type?: string;
  message: string;
  service: string;
  count: number;
  baselineCount: number;
  traceId?: string;
}

export interface NewPattern {
  template: string;
  service: string;
  level?: Level;
  query: string;
  count: number;
  baselineCount: number;
}

export interface Explanation extends Periods {
  verdict: "changed" | "calm" | "no-data" | "no-baseline";
  summary: string;
  /** Spoor chose the periods itself, from a shift that it found. */
  detected: boolean;
  /** The verdict is `calm` only because there are too few requests to tell. */
  thin?: boolean;
  suspect: Suspect | null;
  /** Likeliest first. The first is `suspect`. */
  suspects: Suspect[];
  findings: Finding[];
  /** Error groups that are new, or much commoner than in the baseline. */
  newErrors: NewError[];
  newPatterns: NewPattern[];
  /** The time buckets of the findings' trends. Periods that lie far apart have one empty bucket between them. */
  edges: number[];
  /** How many requests were read whole, of how many in both periods. */
  sample: Fraction;
}
