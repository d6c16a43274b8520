import { deflateRawSync, inflateRawSync } from "node:zlib";
import { z } from "zod";
import { Problem } from "@/lib/event/problem";
import type { Mark } from "./streams";

/** Each stream's mark by its name; `null` for one that has ended. */
export type Marks = Record<string, Mark | null | undefined>;

const POSITION = z.object({
  sort: z.array(z.union([z.string(), z.number(), z.null()])).min(1),
  seen: z.array(z.string()),
});
const MARKS = z.record(z.string(), z.union([POSITION, z.int().min(0), z.null()]));

export function writeCursor(marks: Marks): string {
  return deflateRawSync(JSON.stringify(marks)).toString("base64url");
}

export function readCursor(cursor: string): Marks {
  try {
    const text = inflateRawSync(Buffer.from(cursor, "base64url"), { maxOutputLength: 1_000_000 }).toString();
    return MARKS.parse(JSON.parse(text));
  } catch {
    throw new Problem("bad_cursor", "This cursor is not from this search. Start again from the first page.");
  }
}
