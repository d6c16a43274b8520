import type { z } from "zod";
import type { LogEvent } from "@/lib/event/event";
import type { adoptionSchema, clockCorrectionSchema, spanSchema } from "./schema";

export type Span = z.infer<typeof spanSchema>;
export type ParentEvidence = NonNullable<Span["evidence"]>;
export type Inference = NonNullable<Span["inferred"]>[number];
export type ClockCorrection = z.infer<typeof clockCorrectionSchema>;
/** How a line with no id was matched to its request. */
export type Adoption = z.infer<typeof adoptionSchema>;

/** An event of a request, which either has one of the request's ids or was adopted. */
export interface GatheredEvent extends LogEvent {
  adopted?: Adoption;
}

export interface TimelineLine {
  event: GatheredEvent;
  spanId: string;
  /** Epoch milliseconds, after clock correction. */
  at: number;
  shiftMs?: number;
}

export interface Timeline {
  /** Depth first: a parent before its children, siblings by start. */
  spans: Span[];
  /** Every line, once, oldest first. */
  lines: TimelineLine[];
  corrections: ClockCorrection[];
}

/** Whether the span's duration is only the time that its lines cover, because no line states the real one. */
export const isLowerBound = ({ inferred }: Span): boolean =>
  !!inferred?.includes("span") && !inferred.includes("duration");

export const endOf = (span: Pick<Span, "start" | "durationMs">): number => span.start + span.durationMs;
