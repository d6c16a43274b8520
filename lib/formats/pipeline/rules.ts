import { Redactor, type RedactionRules } from "@/lib/event/redaction/redactor";
import { withCustomFormats, type CustomFormat } from "../custom";
import type { ParseRules } from "./record";

interface Settings {
  tz: string;
  dateOrder?: ParseRules["dateOrder"];
  formats: CustomFormat[];
  redact: boolean;
  redaction: RedactionRules;
}

/** Compiles the settings that apply to every source. */
export function compileParseRules({ tz, dateOrder, formats, redact, redaction }: Settings): ParseRules {
  return {
    zone: tz,
    dateOrder,
    formats: withCustomFormats(formats),
    redactor: redact ? new Redactor(redaction) : undefined,
  };
}
