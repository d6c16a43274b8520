// Each adapter encodes events into the bytes that its store takes. Parser threads run that encoder themselves, because
// copying events between threads would cost more than storing them, whereas a buffer is transferred without a copy.
import type { NewEvent } from "@/lib/event/event";

/** Events in one store's own form. Each adapter adds what else its writer needs. */
export interface EncodedBatch {
  bytes: Uint8Array<ArrayBuffer>;
}

/** Takes events one by one, so that each can be garbage-collected as soon as it is parsed. */
export interface BatchEncoder<Batch extends EncodedBatch = EncodedBatch> {
  add(event: NewEvent): void;
  finish(): Batch;
}

/** Encodes the events, unless they are a batch that such an encoder has made already. */
export function toBatch<Batch extends EncodedBatch>(
  events: NewEvent[] | EncodedBatch,
  encoder: BatchEncoder<Batch>,
): Batch {
  if (!Array.isArray(events)) return events as Batch;
  for (const event of events) encoder.add(event);
  return encoder.finish();
}

/** The last batch's buffer is reused for the next, since fresh memory costs a page fault for each 4 KB. */
const spare: Buffer[] = [];
const MAX_SPARE_BYTES = 32 * 1024 * 1024;

/** A buffer that grows as text is appended to it. */
export class ByteWriter {
  length = 0;
  private buffer = spare.pop() ?? Buffer.allocUnsafeSlow(16_384);

  write(text: string): void {
    this.length += this.reserve(Buffer.byteLength(text)).write(text, this.length);
  }

  /** Ends the writing. The result has an `ArrayBuffer` of its own, so that it can be transferred. */
  finish(): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(this.buffer.subarray(0, this.length));
    if (this.buffer.length <= MAX_SPARE_BYTES) spare[0] = this.buffer;
    return bytes;
  }

  protected reserve(size: number): Buffer {
    if (this.length + size > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.length + size));
      this.buffer.copy(larger, 0, 0, this.length);
      this.buffer = larger;
    }
    return this.buffer;
  }
}
