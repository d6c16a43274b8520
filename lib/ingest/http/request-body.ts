import { Problem } from "@/lib/util/problem";
import { decompress } from "../files/decompress";

const MB = 1024 * 1024;
/** The limit for a body that is held in memory. Elasticsearch has the same limit. */
const MAX_BUFFERED_BYTES = 100 * MB;
export const MAX_UPLOAD_BYTES = 4096 * MB;

/** Streams a request's body, decompressed. Throws as soon as the body is known to be over the limit. */
export async function* bodyBytes(request: Request, limit: number): AsyncIterable<Uint8Array> {
  const advice = "Send it in parts, or use spoor ingest.";
  const tooLarge = new Problem("too_large", `The request is over the limit of ${limit / MB} MB. ${advice}`, 413);
  if (Number(request.headers.get("content-length")) > limit) throw tooLarge;
  const encoding = request.headers.get("content-encoding") ?? "identity";
  if (!/^(?:identity|(?:x-)?gzip)$/i.test(encoding)) {
    throw new Problem("bad_encoding", `The body is compressed with ${encoding}. Send it plain or as gzip.`, 415);
  }
  if (!request.body) return;
  let size = 0;
  for await (const bytes of decompress(request.body as unknown as AsyncIterable<Uint8Array>)) {
    if ((size += bytes.length) > limit) throw tooLarge;
    yield bytes;
  }
}

export async function bodyText(request: Request): Promise<string> {
  const buffers: Uint8Array[] = [];
  for await (const bytes of bodyBytes(request, MAX_BUFFERED_BYTES)) buffers.push(bytes);
  return Buffer.concat(buffers).toString();
}
