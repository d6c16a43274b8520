import { deflateRawSync, inflateRawSync } from "node:zlib";
import { z } from "zod";
import { Problem } from "@/lib/util/problem";
import { searchAfterSchema } from "./search-after";

/** A cursor holds each stream's position under the stream's key, or `null` if that stream has ended. */
const streamPositionsSchema = z.record(z.string(), z.union([searchAfterSchema, z.int().min(0), z.null()]).optional());
export type StreamPositions = z.infer<typeof streamPositionsSchema>;

export function encodeCursor(positions: StreamPositions): string {
  return deflateRawSync(JSON.stringify(positions)).toString("base64url");
}

export function decodeCursor(cursor: string): StreamPositions {
  try {
    const text = inflateRawSync(Buffer.from(cursor, "base64url"), { maxOutputLength: 1_000_000 }).toString();
    return streamPositionsSchema.parse(JSON.parse(text));
  } catch {
    throw new Problem("bad_cursor", "This cursor is not from this search. Start again from the first page.");
  }
}
