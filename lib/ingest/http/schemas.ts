import { z } from "zod";
import { isZone } from "@/lib/time/parse";
import type { Chunk } from "../chunk";

export const SOURCE_NAME = z.string().min(1).max(4096);
export const SERVICE_NAME = z.string().trim().min(1).max(200);
export const ZONE = z.string().refine(isZone, "use a zone such as Europe/Berlin");
export const EPOCH_MS = z.number().min(0).max(1e13);

const short = z.string().max(4096).optional();
const HTTP = z.object({
  method: short,
  path: short,
  route: z.string().optional(),
  status: z.number().int().min(100).max(999).optional(),
});

/** A piece as `spoor ingest` sends it. */
export const CHUNK: z.ZodType<Chunk> = z.object({
  source: SOURCE_NAME,
  text: z.string().refine((text) => !text || text.endsWith("\n"), "each line must end in a line feed"),
  from: z
    .object({
      line: z.number().int().min(0),
      chain: z.string().max(40),
      stream: z.string().max(40).optional(),
      lastTime: EPOCH_MS.optional(),
      coarse: z.boolean().optional(),
      requests: z
        .array(z.tuple([z.string().max(256), HTTP]))
        .max(1000)
        .optional(),
    })
    .optional(),
  flush: z.boolean(),
  fallbackTime: EPOCH_MS,
  live: z.boolean().optional(),
  service: SERVICE_NAME.optional(),
  zone: ZONE.optional(),
});
