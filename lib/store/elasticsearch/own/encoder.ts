import type { NewEvent } from "@/lib/event/event";
import { DAY_MS } from "@/lib/time/units";
import { ByteWriter, type BatchEncoder } from "../../batch";
import { toDocument } from "./document";
import { indexOfDay } from "./mapping";

/** Events as the body of a `_bulk` request, with placeholders for `event.sequence` and `event.ingested`. */
export interface DocumentBatch {
  bytes: Uint8Array<ArrayBuffer>;
  /** What the writer needs of each event to find a stored copy with another time. */
  heads: Pick<NewEvent, "id" | "time" | "stream">[];
  /** The offset in `bytes` at which each event's operation ends. */
  ends: number[];
}

/** Closes a document, whose last key is `event`. The length is fixed, so that the writer can overwrite it in place. */
const endingOf = (sequence: number, ingested: string): string =>
  `,"sequence":${String(sequence).padStart(16)},"ingested":"${ingested}"}}\n`;

const BLANK_ENDING = endingOf(0, new Date(0).toISOString());

export class DocumentEncoder implements BatchEncoder<DocumentBatch> {
  private readonly body = new ByteWriter();
  private readonly heads: DocumentBatch["heads"] = [];
  private readonly ends: number[] = [];
  private latest = { day: NaN, index: "" };

  constructor(private readonly prefix: string) {}

  add(event: NewEvent): void {
    const { body } = this;
    const { id, time, stream } = event;
    const day = Math.floor(time / DAY_MS);
    if (day !== this.latest.day) this.latest = { day, index: indexOfDay(this.prefix, time) };
    body.write(`${JSON.stringify({ create: { _index: this.latest.index, _id: id } })}\n`);
    body.write(JSON.stringify(toDocument(event)));
    body.length -= "}}".length;
    body.write(BLANK_ENDING);
    this.heads.push({ id, time, stream });
    this.ends.push(body.length);
  }

  finish(): DocumentBatch {
    return { bytes: this.body.finish(), heads: this.heads, ends: this.ends };
  }
}

/** Fills in the placeholders. Sequence numbers count up from `firstSequence`, the time of ingest in microseconds. */
export function numberDocuments({ bytes, ends }: DocumentBatch, firstSequence: number): Buffer {
  const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const ingested = new Date(firstSequence / 1000).toISOString();
  ends.forEach((end, i) => body.write(endingOf(firstSequence + i, ingested), end - BLANK_ENDING.length, "latin1"));
  return body;
}
