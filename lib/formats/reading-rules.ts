import { Redactor, type RedactionRules } from "@/lib/event/redact";
import { withCustomFormats, type CustomFormat } from "./custom";
import type { RecordRules } from "./record";

interface Settings {
  tz: string;
  dateOrder?: RecordRules["dateOrder"];
  formats: CustomFormat[];
  redact: boolean;
  redaction: RedactionRules;
}

/** The configuration's zone, formats and redaction, compiled. */
export function readingRulesOf({ tz, dateOrder, formats, redact, redaction }: Settings): RecordRules {
  return {
    zone: tz,
    dateOrder,
    formats: withCustomFormats(formats),
    redactor: redact ? new Redactor(redaction) : undefined,
  };
}
