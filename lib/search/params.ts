import { z } from "zod";

export const SORT_PARAM = z
  .string()
  .max(500)
  .optional()
  .describe("A field to sort by; with a leading minus, descending");

export const FILTERS_PARAM = z.string().optional().describe("KQL that must match too; suggestions never change it");

export const EVENT_TIME_PARAM = z.coerce
  .number()
  .int()
  .min(0)
  .max(1e13)
  .optional()
  .describe("The event's time in epoch milliseconds, which makes finding it quicker");

export function fieldListParam(max: number) {
  return z
    .string()
    .describe("Field names, with commas between; a comma within a name is written %2C")
    .transform((text) => text.split(",").map((name) => name.replaceAll("%2C", ",")))
    .pipe(z.array(z.string().min(1).max(500)).max(max));
}
