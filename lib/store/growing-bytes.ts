/** The last batch's buffer serves the next, since fresh memory costs a page fault for each 4 KB. */
const spare: Buffer[] = [];
const LARGEST_SPARE = 32 * 1024 * 1024;

/** Bytes that are written from first to last. */
export class GrowingBytes {
  length = 0;
  private buffer = spare.pop() ?? Buffer.allocUnsafeSlow(16_384);

  write(text: string): void {
    this.length += this.reserve(Buffer.byteLength(text)).write(text, this.length);
  }

  /** Ends the writing. The bytes have a buffer of their own, so that they can be transferred. */
  finish(): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(this.buffer.subarray(0, this.length));
    if (this.buffer.length <= LARGEST_SPARE) spare[0] = this.buffer;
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
