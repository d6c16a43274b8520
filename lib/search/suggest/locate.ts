import { z } from "zod";
import { PLAIN_FORMAT, type LogEvent, type NewEvent } from "@/lib/event/event";
import { decodePercents } from "@/lib/event/http";
import { SourceParser } from "@/lib/formats/pipeline/source-parser";
import { anyOf, equals, exists, not } from "@/lib/query/condition";
import { coreFieldNamed } from "@/lib/query/field-names";
import { tryParseQuery } from "@/lib/query/syntax/parse";
import { printValue, quote } from "@/lib/query/syntax/print";
import { leavesOf } from "@/lib/query/syntax/tree";
import { findRequestId } from "@/lib/requests/gather/gather";
import type { StoreReader } from "@/lib/store/reader";
import { ALL_TIME } from "@/lib/time/range";

export const locatedSchema = z.object({
  traceId: z.string().optional().describe("The request that the text names, if it is stored"),
  q: z.string().describe("A query for the text, to run when there is no such request"),
});
export type Located = z.infer<typeof locatedSchema>;

const MAX_CANDIDATES = 20;
const MAX_PHRASE_LENGTH = 300;
const MAX_LINES_AT_ONE_TIME = 1000;

/** The id in a link to a timeline, in a W3C `traceparent` value, and after a name such as `X-Request-ID`. */
const ID_PATTERNS = [
  /\/trace\/([^\s/?#]+)/g,
  /\b[\da-f]{2}-([\da-f]{32})-[\da-f]{16}-[\da-f]{2}\b/gi,
  /(?:req|request|trace|correlation)[-_. ]?id["']?\s*[:=]?\s*["']?([^\s"',;&)\]}]+)/gi,
];

function parseAsLine(text: string, zone: string): NewEvent | undefined {
  const reader = new SourceParser({ source: "pasted", zone, redact: true, fallbackTime: Date.now });
  reader.push(text.split("\n", 1)[0]!);
  return reader.flush().find(({ format }) => format !== PLAIN_FORMAT);
}

/** Whether the text is meant as a search, as when it filters by a field, even though it may contain a request id. */
function isDeliberateQuery(text: string): boolean {
  const tree = tryParseQuery(text);
  if (!tree || /:\s/.test(text)) return false;
  const leaves = leavesOf(tree);
  const fields = leaves.flatMap(({ field }) => (field && coreFieldNamed(field)) || []);
  if (tree.type === "match") return fields.some((field) => field !== "traceId");
  // Prose also has the word "or", but with several words on each side.
  const onlyAlternatives = tree.type === "or" && tree.children.length === leaves.length;
  return onlyAlternatives || tree.type === "not" || fields.length > 0;
}

/** The pieces of the text that could be a request id, likeliest first. */
function candidatesIn(text: string, line: NewEvent | undefined): string[] {
  if (!line && isDeliberateQuery(text)) return [];
  const named = ID_PATTERNS.flatMap((pattern) => [...text.matchAll(pattern)].map(([, id]) => decodePercents(id!)));
  const tokens = text.split(/[^\w.-]+/).map((token) => token.replace(/^[.-]+|\.+$/g, ""));
  const idLike = tokens.filter((token) => token.length >= 8 && /\d/.test(token)).sort((a, b) => b.length - a.length);
  const whole = /\s/.test(text) ? [] : [text, text.replace(/^["'`<[(]+|["'`>\]),.;]+$/g, "")];
  const all = [line?.traceId, line?.otherId, ...whole, ...named, ...idLike];
  return [...new Set(all.flatMap((id) => (id && id.length <= 256 ? id.toLowerCase() : [])))].slice(0, MAX_CANDIDATES);
}

async function findTraceId(reader: StoreReader, ids: string[]): Promise<string | undefined> {
  if (!ids.length) return undefined;
  const rows = await reader.aggregate({
    range: ALL_TIME,
    where: anyOf(equals("traceId", ...ids), equals("otherId", ...ids)),
    by: [{ terms: "traceId", size: MAX_CANDIDATES }],
  });
  const found = new Map(rows.map(({ keys }) => [String(keys[0]).toLowerCase(), String(keys[0])]));
  return found.get(ids.find((id) => found.has(id)) ?? "") ?? [...found.values()][0];
}

const threadAndFirstLine = ({ message, span }: NewEvent | LogEvent): string =>
  `${span?.thread} ${message.split("\n", 1)[0]}`;

/** Finds the stored copy of a pasted line that has no id, and then its request. Gives up if several copies match. */
async function findRequestOfLine(reader: StoreReader, line: NewEvent): Promise<string | undefined> {
  const { events, nextCursor } = await reader.page({
    range: { from: line.time, to: line.time + 1 },
    where: not(exists("traceId")),
    limit: MAX_LINES_AT_ONE_TIME,
  });
  const alike = events.filter((event) => threadAndFirstLine(event) === threadAndFirstLine(line));
  return alike.length === 1 && !nextCursor ? findRequestId(reader, alike[0]!) : undefined;
}

/** Valid KQL is kept, and other text becomes a phrase. A header is searched by value, and a log line by message. */
function queryFor(text: string, line: NewEvent | undefined): string {
  const [, headerValue] = /^(?:x-[\w-]+|traceparent):\s+(\S+)$/i.exec(text) ?? [];
  if (headerValue) return printValue(headerValue);
  if (!line && tryParseQuery(text)) return text;
  const phrase = (line?.message || text).split("\n", 1)[0]!;
  // A word that was cut in two would match nothing.
  return quote(phrase.length > MAX_PHRASE_LENGTH ? phrase.slice(0, MAX_PHRASE_LENGTH).replace(/\W\w*$/, "") : phrase);
}

/** Finds the request that pasted text refers to. `zone` is the time zone of a pasted line whose time has none. */
export async function locate(reader: StoreReader, pasted: string, zone = "UTC"): Promise<Located> {
  const text = pasted.trim();
  const line = parseAsLine(text, zone);
  const named = await findTraceId(reader, candidatesIn(text, line));
  return { traceId: named ?? (line && (await findRequestOfLine(reader, line))), q: queryFor(text, line) };
}
