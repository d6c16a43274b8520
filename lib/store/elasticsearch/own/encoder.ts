import type { NewEvent } from "@/lib/event/event";
import { ByteWriter, type BatchEncoder } from "../../batch";
import { toDocument } from "./document";
import { DAY_MS, indexOfDay } from "./mapping";

/** Events as the body of a bulk request, with room left for what only the writer knows. */
export interface DocumentBatch {
  bytes: Uint8Array<ArrayBuffer>;
  heads: Pick<NewEvent, "id" | "time" | "stream">[];
  /** Where each event's operation ends. */
  ends: number[];
}

/** `event` is a document's last key, so this goes inside it. Its length is always the same. */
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

/** Numbers the documents in place, from this microsecond of ingest, and gives the body. */
export function numberDocuments({ bytes, ends }: DocumentBatch, firstSequence: number): Buffer {
  const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const ingested = new Date(firstSequence / 1000).toISOString();
  ends.forEach((end, i) => body.write(endingOf(firstSequence + i, ingested), end - BLANK_ENDING.length, "latin1"));
  return body;
}
