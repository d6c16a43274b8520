// The response of /api/explain. Pages import only types from here, so that the browser does not load zod.
import { z } from "zod";
import { LEVELS } from "@/lib/event/levels";
import { timeRangeSchema } from "@/lib/time/schema";

/** `refusing` is a 4xx status, `erring` an error line without a failure, and `departing` an unusual sequence of lines. */
const symptomKindSchema = z.enum(["failing", "slow", "refusing", "erring", "departing"]);
export type SymptomKind = z.infer<typeof symptomKindSchema>;

/** `part` of `whole` requests. Both are estimates when the requests were sampled. */
const fractionSchema = z.object({ part: z.number(), whole: z.number() });
export type Fraction = z.infer<typeof fractionSchema>;

const querySchema = z.string().describe("KQL that finds its lines");

const exampleSchema = z.object({
  traceId: z.string(),
  eventId: z.string().describe("One of the request's events, which tells it from other requests with the same id"),
  time: z.number(),
  name: z.string(),
  status: z.number().optional(),
  durationMs: z.number().optional(),
  atLeast: z.boolean().optional().describe("No line states the duration, so it runs from the first line to the last"),
});
export type Example = z.infer<typeof exampleSchema>;

const evidenceSchema = z.object({
  kind: z.enum([...symptomKindSchema.options, "silent", "surge", "drop"]),
  summary: z.string(),
  query: querySchema,
  p: z.number().optional().describe("The corrected p-value; absent for silent, surge and drop, as are the fractions"),
  during: fractionSchema.optional().describe("The affected share of the requests that were tested for this symptom"),
  before: fractionSchema.optional().describe("The same in the baseline"),
});
export type Evidence = z.infer<typeof evidenceSchema>;

const suspectSchema = z.object({
  service: z.string(),
  kind: evidenceSchema.shape.kind,
  reason: z.string(),
  callers: z.array(z.string()).describe("The callers that its trouble spreads to"),
  weak: z.boolean().optional().describe("Its symptoms are significant at 5%, but not at 1%"),
  insteadOf: z.string().optional().describe("A likelier suspect, whose symptoms could also come from this service"),
  evidence: z.array(evidenceSchema).describe("Most severe first"),
  examples: z.array(exampleSchema),
});
export type Suspect = z.infer<typeof suspectSchema>;

const fieldValueSchema = z.object({
  field: z.string(),
  value: z.string(),
  service: z.string().describe("The service whose lines have the value"),
  query: querySchema,
});
export type FieldValue = z.infer<typeof fieldValueSchema>;

const findingSchema = fieldValueSchema.extend({
  kind: z
    .enum(["sets-apart", "grew", "service"])
    .describe("The value sets the affected requests apart, is new or much more common, or names a whole service"),
  strength: z.number().describe("From 0 to 1"),
  summary: z.string(),
  p: z.number().optional().describe("The corrected p-value; absent for a whole service"),
  having: fractionSchema.describe("The affected share of the incident period's requests that have the value"),
  lacking: fractionSchema.describe("The affected share of those that lack it"),
  before: fractionSchema.describe("The affected share of the baseline's requests that have it"),
  aliases: z.array(fieldValueSchema).describe("Other values that pick out the same requests"),
  explainedBy: z.string().optional().describe("A stronger finding's value, to which this one adds no information"),
  trend: z.array(z.object({ affected: z.number(), others: z.number() })).describe("Requests with the value, by bucket"),
  examples: z.array(exampleSchema),
});
export type Finding = z.infer<typeof findingSchema>;

const countsSchema = z.object({ service: z.string(), count: z.number(), baselineCount: z.number() });

const newErrorSchema = countsSchema.extend({
  hash: z.string(),
  type: z.string().optional(),
  message: z.string(),
  traceId: z.string().optional(),
});
export type NewError = z.infer<typeof newErrorSchema>;

const patternSchema = countsSchema.extend({
  template: z.string(),
  level: z.enum(LEVELS).optional(),
  query: querySchema,
});
export type NewPattern = z.infer<typeof patternSchema>;

export const explanationSchema = z.object({
  range: timeRangeSchema.describe("The incident period"),
  baseline: timeRangeSchema,
  verdict: z.enum(["changed", "calm", "no-data", "no-baseline"]),
  summary: z.string(),
  detected: z.boolean().describe("Spoor chose the periods itself, from a shift that it found"),
  thin: z.boolean().optional().describe("The verdict is calm only because there are too few requests to tell"),
  suspect: suspectSchema.nullable(),
  suspects: z.array(suspectSchema).describe("Likeliest first, beginning with suspect"),
  findings: z.array(findingSchema),
  newErrors: z.array(newErrorSchema).describe("Error groups that are new, or much more common than in the baseline"),
  newPatterns: z.array(patternSchema).describe("Log patterns that are new, or much more common"),
  edges: z
    .array(z.number())
    .describe("The edges of the trends' buckets; periods far apart have one empty bucket between them"),
  sample: fractionSchema.describe("How many requests were read, of how many in both periods"),
});
export type Explanation = z.infer<typeof explanationSchema>;
export type Periods = Pick<Explanation, "range" | "baseline">;
