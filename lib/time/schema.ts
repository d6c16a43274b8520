// Kept apart from range.ts, so that the browser does not load zod.
import { z } from "zod";

export const timeRangeSchema = z.object({
  from: z.number().describe("Epoch milliseconds"),
  to: z.number().describe("Epoch milliseconds, exclusive"),
});
