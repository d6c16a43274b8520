import type { Fields } from "@/lib/event/event";
import type { DurationUnit } from "@/lib/event/field-aliases";

/** Splits the first line of a record into fields. The normaliser then gives them their meaning, by their names. */
export interface Format {
  name: string;
  /** Returns null when the line is not in this format. The message goes in `msg`. */
  parse(line: string): Fields | null;
  /** This is an application's text log, so lines that follow in no format are added to the record's `msg`. */
  multiline?: boolean;
  /** Takes the record's further lines, for a format in which they are more than the rest of the message. */
  continue?(fields: Fields, lines: string): void;
  /** A line of this format that has no time may be part of the message above it. */
  weak?: boolean;
  /** This is an access log, so every line is a request line. */
  access?: boolean;
  /** The program that writes the format, which is the service where the file's name gives none. */
  program?: string;
  /** The unit of a duration whose line and field name give none. */
  durationUnit?: DurationUnit;
}

export interface ParsedLine {
  format: Format;
  fields: Fields;
}
