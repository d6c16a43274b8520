import { z } from "zod";
import { HASH_BASES } from "@/lib/event/event";

export const triageSchema = z.object({
  hash: z.string(),
  state: z.enum(["resolved", "ignored"]),
  note: z.string(),
  by: z.string(),
  at: z.iso.datetime(),
});
export type Triage = z.infer<typeof triageSchema>;

/** A reference to another group, with enough to name that group in a sentence. */
const groupLinkSchema = z.object({
  hash: z.string(),
  type: z.string().optional(),
  message: z.string(),
  service: z.string(),
});
export type GroupLink = z.infer<typeof groupLinkSchema>;

export const causeSchema = groupLinkSchema.extend({
  sampled: z.number().describe("How many of the group's requests were sampled"),
  shared: z.number().describe("How many of the sampled requests also had this deeper error"),
});
export type Cause = z.infer<typeof causeSchema>;

export const errorGroupSchema = z.object({
  hash: z.string(),
  basis: z.enum(HASH_BASES).describe("What the hash was made from"),
  type: z.string().optional(),
  message: z.string().describe("The newest event's message, without its ids"),
  site: z.string().optional().describe("The application's frame nearest to the throw"),
  via: z.string().optional().describe("The caller that sets it apart from another group of the same type and site"),
  rootType: z.string().optional().describe("The type at the end of the cause chain, if there is a chain"),
  count: z.number(),
  users: z.number().describe("How many distinct users had the error"),
  firstSeen: z.string().describe("The ISO time of its first event within the range"),
  lastSeen: z.string().describe("The ISO time of its last event within the range"),
  services: z.array(z.string()).describe("The services that logged it, the one with the most events first"),
  traceId: z.string().optional().describe("The request of the newest event, if that event names one"),
  trend: z.array(z.number()).describe("The number of events in each bucket between the response's edges"),
  rise: z.number().describe("How many standard deviations the trend's last third lies above the rate before it"),
  rising: z.boolean(),
  isNew: z.boolean().describe("It began in the range, and was not seen in the week before"),
  state: z.enum(["open", "resolved", "ignored", "regressed"]),
  triage: triageSchema.optional(),
  followsFrom: causeSchema.optional().describe("Its cause. A list has this only for echoes; see /api/errors/causes"),
  likelyGroup: groupLinkSchema.optional().describe("The probable group of an exception whose stack the JVM dropped"),
});
export type ErrorGroup = z.infer<typeof errorGroupSchema>;
