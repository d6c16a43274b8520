import { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { codeOf, Problem } from "@/lib/util/problem";
import type { Bytes } from "../ingest";

const GZIP_SIGNATURE = "1f8b";
const OTHER_SIGNATURES: [signature: RegExp, what: string][] = [
  [/^504b0304/, "a zip archive or a spreadsheet"],
  [/^425a683[1-9]314159/, "compressed with bzip2"],
  [/^fd377a585a/, "compressed with xz"],
  [/^28b52ffd/, "compressed with zstd"],
  [/^377abcaf/, "a 7z archive"],
  [/^.{514}7573746172/, "a tar archive"],
];

export const isGzip = (head: Buffer): boolean => head.toString("hex", 0, 2) === GZIP_SIGNATURE;

/** Returns the stream's first bytes, and a stream that still begins with them. */
async function peek(bytes: Bytes): Promise<[head: Buffer, all: Bytes]> {
  const iterator = bytes[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 2) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): Bytes {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, all()];
}

async function* gunzipBytes(bytes: Bytes): Bytes {
  const [source, gunzip] = [Readable.from(bytes, { objectMode: false }), createGunzip({ chunkSize: 256 * 1024 })];
  // A stream that fails drops its buffer, which for a truncated file holds good text. So end it, and throw afterwards.
  let failure: Error | undefined;
  const destroy = gunzip.destroy.bind(gunzip);
  gunzip.destroy = (error) => {
    failure ??= error;
    gunzip.push(null);
    return gunzip;
  };
  source.on("error", (error) => gunzip.destroy(error)).pipe(gunzip);
  try {
    yield* gunzip.iterator({ destroyOnReturn: false });
  } finally {
    source.destroy();
    destroy();
  }
  if (!failure) return;
  if (!codeOf(failure)?.startsWith("Z_")) throw failure;
  throw new Problem(
    "bad_gzip",
    `The gzip data is damaged or cut short (${failure.message}). What came before was read.`,
  );
}

/** Decompresses up to two layers of gzip. Other archives are refused with a message that names their kind. */
export async function* decompress(bytes: Bytes, depth = 0): Bytes {
  const [head, all] = await peek(bytes);
  if (isGzip(head) && depth < 2) return yield* decompress(gunzipBytes(all), depth + 1);
  const hex = head.toString("hex", 0, 300);
  const what = OTHER_SIGNATURES.find(([signature]) => signature.test(hex))?.[1];
  if (what) throw new Problem("not_text", `This is ${what}. Unpack it first; Spoor reads text and gzip.`, 415);
  yield* all;
}
