import { deflateRawSync, inflateRawSync } from "node:zlib";
import { z } from "zod";
import { Problem } from "@/lib/util/problem";
import type { StreamPosition } from "./streams";

/** Each stream's mark by its name; `null` for one that has ended. */
export type StreamPositions = Record<string, StreamPosition | null | undefined>;

const SEARCH_AFTER = z.object({
  sort: z.array(z.union([z.string(), z.number(), z.null()])).min(1),
  seen: z.array(z.string()),
});
const STREAM_POSITIONS = z.record(z.string(), z.union([SEARCH_AFTER, z.int().min(0), z.null()]));

export function encodeCursor(marks: StreamPositions): string {
  return deflateRawSync(JSON.stringify(marks)).toString("base64url");
}

export function decodeCursor(cursor: string): StreamPositions {
  try {
    const text = inflateRawSync(Buffer.from(cursor, "base64url"), { maxOutputLength: 1_000_000 }).toString();
    return STREAM_POSITIONS.parse(JSON.parse(text));
  } catch {
    throw new Problem("bad_cursor", "This cursor is not from this search. Start again from the first page.");
  }
}
