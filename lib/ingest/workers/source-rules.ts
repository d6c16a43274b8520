import picomatch from "picomatch";
import type { Config } from "@/lib/config/config";
import { compileParseRules } from "@/lib/formats/pipeline/rules";
import type { ParseRules } from "@/lib/formats/pipeline/record";

/** The part of the configuration that decides how lines are parsed. It can be sent to a worker. */
export type ParserSettings = Pick<
  Config,
  "tz" | "service" | "dateOrder" | "formats" | "files" | "redact" | "redaction"
>;

type FileRule = Partial<Config["files"][number]>;

/** The entries of `files` that match a path, merged so that the earlier wins. A pattern may begin at any folder. */
export function fileRuleOf(files: Config["files"], source: string): FileRule {
  const path = source.replaceAll("\\", "/").replace(/^\//, "");
  const matches = ({ match }: FileRule): boolean =>
    picomatch.isMatch(path, `**/${match!.replace(/^\.?\//, "")}`, { dot: true });
  return files.filter(matches).reduceRight((merged, rule) => ({ ...merged, ...rule }), {});
}

export const encodingOf = (config: Config, source: string): string | undefined =>
  fileRuleOf(config.files, source).encoding ?? config.encoding;

/** Compiles the settings once, and adds to them the rules of each source. */
export class SourceRules {
  private readonly common: ParseRules;

  constructor(private readonly settings: ParserSettings) {
    this.common = compileParseRules(settings);
  }

  forSource(source: string, given: { service?: string; zone?: string } = {}): ParseRules {
    const rule = fileRuleOf(this.settings.files, source);
    return {
      ...this.common,
      zone: rule.tz ?? given.zone ?? this.settings.tz,
      service: given.service ?? rule.service ?? this.settings.service,
      durationUnit: rule.durationUnit,
    };
  }
}
