import { z } from "zod";
import { isZone } from "@/lib/time/parse";

export const timeParam = (what: string) =>
  z.string().max(100).optional().describe(`${what}: an ISO time, epoch milliseconds or date math such as now-1h`);

/** The parameters that `parseSelection` reads. */
export const SEARCH_PARAMS = {
  q: z.string().optional().describe("A KQL query"),
  from: timeParam("Start; open when left out"),
  to: timeParam("End, exclusive; open when left out"),
  tz: z
    .string()
    .refine(isZone, "use a zone such as Europe/Berlin")
    .default("UTC")
    .describe("The zone of date math and of buckets"),
};

export function limitParam(fallback: number, max: number) {
  const hint = `use a whole number from 1 to ${max}`;
  return z.coerce.number(hint).int(hint).min(1, hint).max(max, hint).default(fallback).describe("How many to return");
}

export const CURSOR_PARAM = z.string().max(20_000).optional().describe("The nextCursor of the page before");
