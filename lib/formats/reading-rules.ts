import { Redactor, type RedactionRules } from "@/lib/event/redact";
import { withCustomFormats, type CustomFormat } from "./custom";
import type { RecordRules } from "./record";

interface Settings {
  tz: string;
  formats: CustomFormat[];
  redact: boolean;
  redaction: RedactionRules;
}

/** The configuration's zone, formats and redaction, compiled. */
export function readingRulesOf({ tz, formats, redact, redaction }: Settings): RecordRules {
  return { zone: tz, formats: withCustomFormats(formats), redactor: redact ? new Redactor(redaction) : undefined };
}
