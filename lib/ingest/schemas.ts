// What the ingest routes take and return. The parser threads and the browser import only the types, and so do not load zod.
import { z } from "zod";
import type { Bookmark } from "@/lib/formats/pipeline/source-parser";
import { isZone } from "@/lib/time/parse";

export const sourceNameSchema = z.string().min(1).max(4096);
export const serviceNameSchema = z.string().trim().min(1).max(200);
export const zoneSchema = z.string().refine(isZone, "use a zone such as Europe/Berlin");
export const epochMsSchema = z.number().min(0).max(1e13);

const httpSchema = z.object({
  method: z.string().max(4096).optional(),
  path: z.string().max(4096).optional(),
  route: z.string().optional(),
  status: z.number().int().min(100).max(999).optional(),
});
const openRequestSchema = z.tuple([z.string().max(256), httpSchema]);

const bookmarkSchema: z.ZodType<Bookmark> = z.object({
  line: z.number().int().min(0),
  chain: z.string().max(40),
  stream: z.string().max(40).optional(),
  lastTime: epochMsSchema.optional(),
  coarse: z.boolean().optional(),
  requests: z.array(openRequestSchema).max(1000).optional(),
});

/** Some whole lines of a source, with all the state that parsing needs, so that any thread or server can parse or retry it. */
export const chunkSchema = z.object({
  source: sourceNameSchema,
  text: z.string().refine((text) => !text || text.endsWith("\n"), "each line must end in a line feed"),
  from: bookmarkSchema.optional().describe("The parser's state where the text begins; absent at the source's start"),
  flush: z.boolean().describe("Finish the last record too, although more of its lines may follow"),
  fallbackTime: epochMsSchema.describe("The time of the lines, if the source states none"),
  live: z.boolean().optional().describe("The lines are arriving now, so one with no time is never a duplicate"),
  service: serviceNameSchema.optional(),
  zone: zoneSchema.optional(),
});
export type Chunk = z.infer<typeof chunkSchema>;

const statsSchema = z.object({
  formats: z.record(z.string(), z.number()).describe("The number of events of each format"),
  unread: z.number().describe("Lines that matched no format. They are kept as plain events"),
  from: z.number().optional().describe("The oldest event's time, in epoch milliseconds"),
  to: z.number().optional().describe("The newest event's time, in epoch milliseconds"),
});
const duplicates = z.number().describe("Events that the store had already");

export const loadTotalsSchema = statsSchema.extend({ source: z.string(), events: z.number(), duplicates });
export type LoadTotals = z.infer<typeof loadTotalsSchema>;

export const chunkReceiptSchema = z.object({
  used: z.number().describe("How many characters of the text became events. The rest begins the next chunk"),
  next: bookmarkSchema.describe("The next chunk's `from`"),
  tally: statsSchema.extend({ warnings: z.array(z.object({ code: z.string(), message: z.string() })) }),
  borrowedTime: z.boolean().describe("Some event's time depends on the `from` that came with the chunk"),
  duplicates,
});
export type ChunkReceipt = z.infer<typeof chunkReceiptSchema>;
export type ChunkProgress = Omit<ChunkReceipt, "duplicates">;
export type ChunkStats = ChunkReceipt["tally"];
