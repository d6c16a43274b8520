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
/** Matches `a.b.Class#17`, and Tomcat's loggers, whose names hold brackets that need not close. */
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

/** A word counts as a level only in capitals or set off by punctuation, since "Error connecting to..." is prose. */
function levelAt(text: string, at: number): RegExpExecArray | undefined {
  const match = matchAt(LEVEL, text, at);
  const label = match?.[1] ?? match?.[2];
  if (!match || !parseLevel(label)) return undefined;
  const marked =
    match[1] || /^(?:[:|\t]| +[[|-]| {2})/.test(text.slice(at + match[0].length, at + match[0].length + 8));
  const isCapitals = label === label!.toUpperCase();
  return marked || (isCapitals ? label !== "HTTP" : /^(?:info|warn|debug)$/.test(label!)) ? match : undefined;
}

/** After the level, a single id could be the start of the message. A trace id with a span id belongs to the header. */
function idsAt(text: string, at: number, fields: Fields): RegExpExecArray | undefined {
  const match = tracingIdsAt(text, at);
  return match && (!fields.level || /trace.*span/i.test(match[0])) ? match : undefined;
}

/** The field that a bare word of the header fills, or undefined if the word begins the message. */
function nameOfWord(word: string, after: string, fields: Fields): string | undefined {
  const isDelimited = /^(?: +[-:|] |\||\t)/.test(after);
  if (/^\d{1,8}$/.test(word)) return !fields.level || /^ +(?:---|\[)/.test(after) ? "pid" : undefined;
  if (/(?:Exception|Error)$/.test(word)) return undefined;
  if (
    CLASS.test(word) &&
    (isDelimited || /\.[A-Z]/.test(word) || (after.startsWith(": ") && !/\.(?:com|org|net|io)\b/.test(word)))
  )
    return "logger";
  if (/^[\da-f-]{16,36}$/.test(word) && /\d/.test(word) && (isDelimited || !fields.level)) return "requestId";
  if (isDelimited) return /^(?:main|.*(?:[Tt]hread|exec|pool|worker)[-_]?\d.*)$/.test(word) ? "thread" : "logger";
  return !fields.level && /[\d_.-]/.test(word) ? "context" : undefined;
}

/** Parses header parts in any order. Bare words are kept only in a header that has a level. */
function parseHeader(text: string): Header | undefined {
  const fields: Fields = {};
  let header: Header | undefined;
  for (let [at, parts] = [0, 0]; at < text.length && parts < MAX_PARTS; parts++) {
    let match = fields.time || parts >= MAX_PARTS_BEFORE_TIME ? undefined : matchAt(TIME, text, at);
    let isBareWord = false;
    let isLast = false;
    if (match && isTimeText(match[2]!)) fields.time = match[2]!;
    else if (!fields.level && (match = levelAt(text, at))) fields.level = match[1] ?? match[2]!;
    else if ((match = idsAt(text, at, fields))) {
      extractTracingIds(match[0], fields);
      isLast = Boolean(fields.level && fields.logger);
    } else if (fields.level && !fields.logger && (match = matchAt(ODD_LOGGER, text, at))) {
      fields.logger = match[1]!;
      setOnce(fields, "line", match[2]);
    } else if ((match = matchAt(BRACKET, text, at))) {
      const isDelimited = (fields.logger ? /^(?: +- |:)/ : /^(?: ?\[| +[-:] |:)/).test(
        text.slice(at + match[0].length, at + match[0].length + 6),
      );
      const bracket = match[1] ?? match[2]!;
      const mayBeMessage =
        Boolean(fields.level && (fields.logger || fields.thread)) && !isDelimited && text[at - 1] !== "]";
      if ((match[2] && !isDelimited && fields.level) || !extractBracket(bracket, fields, mayBeMessage)) break;
    } else if ((match = matchAt(WORD, text, at))) {
      const name = nameOfWord(match[0], text.slice(at + match[0].length, at + match[0].length + 60), fields);
      if (!name || (fields.level && name in fields)) break;
      setOnce(fields, name, match[0]);
      isBareWord = true;
    } else break;
    const gap = matchAt(GAP, text, at + match[0].length)![0];
    at += match[0].length + gap.length;
    // Without a level, the header is only a leading time and the brackets or ids that follow it at once.
    const isComplete = fields.time
      ? fields.level || parts === 0 || (!isBareWord && header?.end === match.index)
      : fields.level;
    if (isComplete) header = { fields: { ...fields }, end: at };
    if (isLast || (fields.time && fields.level && (fields.logger || fields.thread) && / - $|: $/.test(gap))) break;
  }
  return header;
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

/** Any header with a time and perhaps a level: logback, log4j, catalina.out, Python, winston and others. */
export const timestamped: Format = {
  name: "timestamped",
  multiline: true,
  parse(line) {
    const fields = parseFirstLine(line);
    if (!fields?.time) return null;
    // A time of day with no date and no level is too weak a sign that a new record begins.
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
    // "Error: boom" begins a stack trace and "panic:" a Go dump, so neither word is a level here.
    const fields = /^(?:Error|panic|fatal error)\b/.test(line) ? null : parseFirstLine(line);
    return fields?.level ? fields : null;
  },
};
