import type { Fields } from "@/lib/event/event";
import type { DurationUnit } from "@/lib/event/field-aliases";

/** Cuts a record's first line into fields. The normaliser then says what they mean. */
export interface Format {
  name: string;
  /** Null when the line is not in this format. */
  parse(line: string): Fields | null;
  /** Lines that no format reads continue this record's `msg`. */
  multiline?: boolean;
  /** Takes the further lines, where they are more than the rest of the message. */
  continue?(fields: Fields, lines: string): void;
  /** With no time of its own, such a line may be part of the message above it. */
  weak?: boolean;
  /** An access log: every line is one request. */
  access?: boolean;
  /** The service, for a file whose name gives none. */
  program?: string;
  /** For a duration whose line and name give no unit. */
  durationUnit?: DurationUnit;
}
