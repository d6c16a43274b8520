import type { LogEvent } from "@/lib/event/event";
import { templateOf } from "@/lib/event/message-template";
import { toWords } from "@/lib/event/words";
import { anyOf, equals, not, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { groupBy } from "@/lib/util/collections";

/** A style is a duplicate if this share of its lines record requests that another style records too. */
const MIN_DUPLICATED_SHARE = 0.8;
const MIN_DUPLICATED_LINES = 3;
const MAX_STYLES = 6;

/** Whether two request lines record the same visit. A retry has the same id too, but ends at another time. */
function recordSameRequest(a: LogEvent, b: LogEvent): boolean {
  const slackMs = a.span?.coarse || b.span?.coarse ? 1100 : 100;
  const [first = 0, second = first] = [a.durationMs ?? b.durationMs, b.durationMs];
  return (
    a.http?.status === b.http?.status &&
    Math.abs(a.time - b.time) <= slackMs &&
    Math.abs(first - second) <= 50 + first / 10
  );
}

/** The words that a message begins with, up to its first variable part. */
function openingOf({ message }: LogEvent): string {
  const [opening = ""] = templateOf(message).split(/[<:/]|\b[A-Z]{3,7}\b/);
  return toWords(opening).trim();
}

interface Style {
  where: Condition;
  lines: LogEvent[];
}

/** Groups one service's request lines into styles: by format, or by wording if they all have one format. */
function stylesOf(lines: LogEvent[]): Style[] {
  const formats = groupBy(lines, (line) => line.format);
  if (formats.size > 1) return [...formats].map(([format, own]) => ({ where: equals("format", format), lines: own }));
  return [...groupBy(lines, openingOf)].map(([text, own]) => ({
    where: { op: "phrase", field: "message", words: text.split(" "), text },
    lines: own,
  }));
}

function duplicatesLines(style: Style, kept: LogEvent[]): boolean {
  const keptById = groupBy(kept, (line) => line.traceId);
  const withId = style.lines.filter((line) => line.traceId);
  // An access log without ids can only be paired by path.
  const byPath = !withId.length || !keptById.size;
  if (byPath && style.where.op === "phrase") return false;
  const candidates = byPath ? groupBy(kept, (line) => line.http?.path) : keptById;
  const lines = byPath ? style.lines : withId;
  const duplicated = lines.filter((line) =>
    candidates.get((byPath ? line.http?.path : line.traceId) ?? "")?.some((other) => recordSameRequest(line, other)),
  );
  return duplicated.length >= MIN_DUPLICATED_LINES && duplicated.length >= MIN_DUPLICATED_SHARE * lines.length;
}

/** The style with ids and durations is the better one to keep, unless it covers far fewer requests. */
function qualityOf({ lines }: Style): number {
  const [withId, timed] = [lines.some((line) => line.traceId), lines.some((line) => line.durationMs !== undefined)];
  return lines.length * (withId ? 1.1 : 1) * (timed ? 1.1 : 1);
}

/** In one service, the lines that match `duplicate` record the same requests as those that match `kept`. */
export interface DuplicateStyle {
  service: string;
  duplicate: Condition;
  kept: Condition;
}

/** Finds duplicate styles, such as an access log beside a JSON log, in a run of consecutive request lines. */
export function findDuplicateStyles(run: LogEvent[]): DuplicateStyle[] {
  return [...groupBy(run, (line) => line.service)].flatMap(([service, lines]) => {
    const styles = stylesOf(lines).sort((a, b) => qualityOf(b) - qualityOf(a));
    const kept: Style[] = [];
    return styles.slice(0, MAX_STYLES).flatMap((style) => {
      const keptLines = kept.flatMap((one) => one.lines);
      const hasWords = ({ where }: Style): boolean => where.op !== "phrase" || where.text !== "";
      if (hasWords(style) && duplicatesLines(style, keptLines) && !keptLines.some(toPredicate(style.where))) {
        const others = kept.every(hasWords) ? anyOf(...kept.map(({ where }) => where)) : not(style.where);
        return { service, duplicate: style.where, kept: others };
      }
      kept.push(style);
      return [];
    });
  });
}
