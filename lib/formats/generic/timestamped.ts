import type { Fields } from "@/lib/event/event";
import { parseLevel } from "@/lib/event/levels";
import { PARTIAL_TIME_SHAPE, TIME_SHAPE } from "@/lib/time/text";
import { isTimeText } from "@/lib/time/parse";
import { extractBracket } from "../extract/brackets";
import type { Format } from "../format";
import { extractTracingIds, tracingIdsAt } from "../extract/ids";
import { extractFields, setOnce } from "../extract/pairs";

const MAX_HEADER_LENGTH = 600;
const MAX_PARTS = 14;
const MAX_PARTS_BEFORE_TIME = 4;

const EPOCH = String.raw`1\d{9}(?:\d{3}|\.\d{3,6})`;
const TIME = new RegExp(String.raw`([[("]?)(${TIME_SHAPE}|${PARTIAL_TIME_SHAPE}|${EPOCH})(?![\w.]|:\d)[\])"]?`, "y");
const LEVEL = /(?:[[(<] {0,6}([A-Za-z]{3,13}) {0,6}[\])>]|([A-Za-z]{3,13})(?![\w.'/=-]))/y;
const BRACKET = /\[((?:[^[\]]|\[(?:[^[\]]|\[[^[\]]*\])*\])*)\]|\(([\w.:/ #-]{1,80})\)/y;
const GAP = /(?:[\s|:,;]|-{1,3}(?=\s))*/y;
const WORD = /[^\s|,;[\]]*[^\s|,;:[\]]/y;
const CLASS = /^(?:[A-Za-z_$][\w$]*\.)+[\w$<>]+(?::\d+|:\w+:\d+)?$/;
/** A class with its line after a `#`, and Tomcat's loggers, whose names hold brackets that need not close. */
const ODD_LOGGER = /((?:[\w$]+\.)+(?:\[\S*\]|[\w$]+(?=#)))(?:#(\d{1,6}))?(?![^\s:])/y;
const TRAILING_CLASS = / \(((?:[a-z]\w{0,40}\.){1,12}[\w$]{1,80})\)$/;

interface Header {
  fields: Fields;
  /** Where the message begins. */
  end: number;
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** "Error connecting to..." is prose: a level is in capitals, or set off by a mark. */
function levelAt(text: string, at: number): RegExpExecArray | undefined {
  const match = matchAt(LEVEL, text, at);
  const label = match?.[1] ?? match?.[2];
  if (!match || !parseLevel(label)) return undefined;
  const marked =
    match[1] || /^(?:[:|\t]| +[[|-]| {2})/.test(text.slice(at + match[0].length, at + match[0].length + 8));
  const sure =
    label === label!.toUpperCase() ? label !== "HTTP" || marked : marked || /^(?:info|warn|debug)$/.test(label!);
  return sure ? match : undefined;
}

/** After the level, one id alone may as well open the message. A trace id with its span id is the pattern's. */
function idsAt(text: string, at: number, fields: Fields): RegExpExecArray | undefined {
  const match = tracingIdsAt(text, at);
  return match && (!fields.level || /trace.*span/i.test(match[0])) ? match : undefined;
}

/** What a bare word before the message is, if it is not the message's first. */
function nameOfWord(word: string, after: string, fields: Fields): string | undefined {
  const setOff = /^(?: +[-:|] |\||\t)/.test(after);
  if (/^\d{1,8}$/.test(word)) return !fields.level || /^ +(?:---|\[)/.test(after) ? "pid" : undefined;
  if (/(?:Exception|Error)$/.test(word)) return undefined;
  if (
    CLASS.test(word) &&
    (setOff || /\.[A-Z]/.test(word) || (after.startsWith(": ") && !/\.(?:com|org|net|io)\b/.test(word)))
  )
    return "logger";
  if (/^[\da-f-]{16,36}$/.test(word) && /\d/.test(word) && (setOff || !fields.level)) return "requestId";
  if (setOff) return /^(?:main|.*(?:[Tt]hread|exec|pool|worker)[-_]?\d.*)$/.test(word) ? "thread" : "logger";
  return !fields.level && /[\d_.-]/.test(word) ? "context" : undefined;
}

/** Reads parts, in any order, for as long as they look like a header's. Bare words count only if a level follows or precedes. */
function parseHeader(text: string): Header | undefined {
  const fields: Fields = {};
  let sure: Header | undefined;
  for (let [at, parts] = [0, 0]; at < text.length && parts < MAX_PARTS; parts++) {
    let match = fields.time || parts >= MAX_PARTS_BEFORE_TIME ? undefined : matchAt(TIME, text, at);
    let certain = true;
    let last = false;
    if (match && isTimeText(match[2]!)) fields.time = match[2]!;
    else if (!fields.level && (match = levelAt(text, at))) fields.level = match[1] ?? match[2]!;
    else if ((match = idsAt(text, at, fields))) {
      extractTracingIds(match[0], fields);
      last = Boolean(fields.level && fields.logger);
    } else if (fields.level && !fields.logger && (match = matchAt(ODD_LOGGER, text, at))) {
      fields.logger = match[1]!;
      setOnce(fields, "line", match[2]);
    } else if ((match = matchAt(BRACKET, text, at))) {
      const setOff = (fields.logger ? /^(?: +- |:)/ : /^(?: ?\[| +[-:] |:)/).test(
        text.slice(at + match[0].length, at + match[0].length + 6),
      );
      const bracket = match[1] ?? match[2]!;
      const loose = Boolean(fields.level && (fields.logger || fields.thread)) && !setOff && text[at - 1] !== "]";
      if ((match[2] && !setOff && fields.level) || !extractBracket(bracket, fields, loose)) break;
    } else if ((match = matchAt(WORD, text, at))) {
      const name = nameOfWord(match[0], text.slice(at + match[0].length, at + match[0].length + 60), fields);
      if (!name || (fields.level && name in fields)) break;
      setOnce(fields, name, match[0]);
      certain = false;
    } else break;
    const gap = matchAt(GAP, text, at + match[0].length)![0];
    at += match[0].length + gap.length;
    // Before the time, only a level or brackets may come.
    const whole = fields.time ? fields.level || parts === 0 || (certain && sure?.end === match.index) : fields.level;
    if (whole) sure = { fields: { ...fields }, end: at };
    if (last || (fields.time && fields.level && (fields.logger || fields.thread) && / - $|: $/.test(gap))) break;
  }
  return sure;
}

function parseFirstLine(line: string): Fields | null {
  const header = parseHeader(line.slice(0, MAX_HEADER_LENGTH));
  if (!header) return null;
  const { fields } = header;
  let message = line.slice(header.end);
  const trailing = fields.logger || !message.endsWith(")") ? null : TRAILING_CLASS.exec(message.slice(-600));
  if (trailing) [fields.logger, message] = [trailing[1]!, message.slice(0, -trailing[0].length)];
  fields.msg = message;
  extractFields(fields, message);
  return fields;
}

/** Any layout of a time, perhaps a level, and the rest: logback, log4j, Spring Boot, catalina.out, Python and others. */
export const timestamped: Format = {
  name: "timestamped",
  multiline: true,
  parse(line) {
    const fields = parseFirstLine(line);
    if (!fields?.time) return null;
    // A time of day alone is too little to begin a record on.
    return fields.level || !/^\d\d?:/.test(String(fields.time)) ? fields : null;
  },
};

/** A level with no time, as in `WARN [main] low on memory` or `INFO:root:started`. */
export const levelled: Format = {
  name: "levelled",
  multiline: true,
  weak: true,
  parse(line) {
    const python = /^(DEBUG|INFO|WARNING|ERROR|CRITICAL):([\w.]{1,200}):(.*)$/s.exec(line);
    if (python) return { level: python[1]!, logger: python[2]!, msg: python[3]! };
    // "Error: boom" heads a stack, and "panic:" a dump.
    const fields = /^(?:Error|panic|fatal error)\b/.test(line) ? null : parseFirstLine(line);
    return fields?.level ? fields : null;
  },
};
