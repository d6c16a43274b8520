import { parseLevel } from "@/lib/event/levels";
import { TIME_SHAPE } from "@/lib/time/text";
import type { Format } from "../format";

const HEAD = new RegExp(
  String.raw`^(?![\d-]{10})(${TIME_SHAPE}) ((?:[\w$]{1,80}\.){1,20}[\w$]{1,200})(?: ([\w$<>]{1,200}))?$`,
);

/** The names that Java gives its levels in German, French, Spanish, Italian, Portuguese, Chinese and Japanese. */
const TRANSLATED = {
  error: "SCHWERWIEGEND|SCHWER|GRAVE|严重|重大",
  warn: "WARNUNG|AVERTISSEMENT|ATTENTION|ADVERTENCIA|AVVERTENZA|ADVERTÊNCIA|警告",
  info: "INFOS|INFORMACIÓN|INFORMAZIONI|INFORMAÇÕES|信息|情報",
  debug: "FEIN|KONFIG|KONFIGURATION|PRÉCIS|DETALLADO|详细|配置",
  trace: "FEINER|AM FEINSTEN|PLUS PRÉCIS|LE PLUS PRÉCIS|较详细|非常详细",
};
const LEVEL_OF = new Map(
  Object.entries(TRANSLATED).flatMap(([level, names]) => names.split("|").map((name) => [name, level])),
);

/** Each record has two lines, as in older Tomcats' catalina.out: the time and class, then the level and message. */
export const javaUtilLogging: Format = {
  name: "java-util-logging",
  multiline: true,
  parse(line) {
    const [, time, logger = "", method] = (line.length < 500 && HEAD.exec(line)) || [];
    return time ? { time, logger, ...(method && { function: method }) } : null;
  },
  continue(fields, lines) {
    const [head = "", label = ""] = /^([^:\n]{2,20}): ?/.exec(lines) ?? [];
    const level = LEVEL_OF.get(label) ?? parseLevel(label);
    if (level) fields.level = level;
    fields.msg = (level ? lines.slice(head.length) : lines).trimEnd();
  },
};
