import type { Level } from "@/lib/event/levels";
import type { TimeRange } from "@/lib/query/time-range";

export interface Periods {
  range: TimeRange;
  baseline: TimeRange;
}

/** `refusing` is 4xx answers; `erring` is error lines, whatever the answer. */
export type TroubleKind = "failing" | "slow" | "refusing" | "erring";

/** `part` of `whole` requests. Estimates when the answer is from a sample. */
export interface Share {
  part: number;
  whole: number;
}

export interface Suspect {
  service: string;
  kind: TroubleKind | "silent" | "surge" | "drop";
  reason: string;
  /** The services whose trouble this one's explains. */
  callers: string[];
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
  time: number;
  name: string;
  status?: number;
  durationMs?: number;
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
  having: Share;
  lacking: Share;
  before: Share;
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
  suspect: Suspect | null;
  findings: Finding[];
  /** Error groups that are new, or much commoner than in the baseline. */
  newErrors: NewError[];
  newPatterns: NewPattern[];
  /** The time buckets of the findings' trends. */
  edges: number[];
  /** How many requests were read whole, of how many in both periods. */
  sample: Share;
}
