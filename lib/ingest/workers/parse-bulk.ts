import { randomUUID } from "node:crypto";
import type { NewEvent } from "@/lib/event/event";
import { isObject, parseJsonObject } from "@/lib/util/json";
import { Problem } from "@/lib/util/problem";
import { digest } from "@/lib/formats/pipeline/lines";
import { eventOf, LogRecord } from "@/lib/formats/pipeline/record";
import { serviceOfIndex } from "@/lib/formats/origin/service-name";
import type { SourceRules } from "./source-rules";

/** One entry of the `items` in Elasticsearch's response, under the name of its action. */
export type BulkItem = Record<
  string,
  { _index: string; _id?: string; status: number; result?: string; error?: { type: string; reason: string } }
>;

export interface BulkRequest {
  text: string;
  /** The index of actions that name none. */
  index?: string;
  /** The time of documents that state none. */
  arrived: number;
}

const ACTIONS = ["index", "create", "update", "delete"];

function parseAction(line: string, number: number): { action: string; index?: string; id?: string } {
  const [action = "", details] = Object.entries(parseJsonObject(line) ?? {})[0] ?? [];
  if (!ACTIONS.includes(action) || !isObject(details)) {
    throw new Problem("bad_bulk", `Line ${number} is not an action such as {"index":{}}. Nothing was stored.`);
  }
  const text = (value: unknown): string | undefined =>
    typeof value === "string" || typeof value === "number" ? String(value).slice(0, 512) : undefined;
  return { action, index: text(details._index), id: text(details._id) };
}

/** Makes an event of each document. One with no `_id` is always new, because a burst of equal lines makes equal requests. */
export function parseBulk(request: BulkRequest, rules: SourceRules): { events: NewEvent[]; items: BulkItem[] } {
  const lines = request.text.trimEnd().split("\n");
  const [events, items]: [NewEvent[], BulkItem[]] = [[], []];
  const rulesByIndex = new Map<string, ReturnType<SourceRules["forSource"]>>();
  const stream = digest(randomUUID());
  for (let at = 0; at < lines.length; at++) {
    if (!lines[at]!.trim()) continue;
    const { action, index = request.index ?? "logs", id: givenId } = parseAction(lines[at]!, at + 1);
    const refuse = (type: string, reason: string): number =>
      items.push({ [action]: { _index: index, _id: givenId, status: 400, error: { type, reason } } });
    const document = action === "delete" ? "" : lines[++at]?.trim();
    if (action === "delete" || action === "update") {
      refuse("illegal_argument_exception", `Spoor only appends, so it cannot ${action} a document.`);
      continue;
    }
    if (!document) {
      refuse("document_parsing_exception", "The action has no document after it.");
      continue;
    }
    const options = rulesByIndex.get(index) ?? rules.forSource(index);
    rulesByIndex.set(index, options);
    const record = new LogRecord(document, options);
    // Even a document that is not JSON is stored, since most shippers drop a document that is refused.
    const finished = record.finish((program) => serviceOfIndex(index, program));
    const position = events.length + 1;
    const identity = givenId
      ? { id: digest(`${index}\n${givenId}`), stream: digest(index), position: 0 }
      : { id: digest(stream + position), stream, position };
    events.push(eventOf(finished, { ...identity, source: index, time: finished.time ?? request.arrived }));
    items.push({ [action]: { _index: index, _id: givenId ?? identity.id, status: 201, result: "created" } });
  }
  return { events, items };
}
