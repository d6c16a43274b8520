// What was detected in a cluster, as `/sources` and `spoor doctor` show it. It is outside the adapter, so routes may import it.
import { z } from "zod";
import type { LogStore, ReadContext } from "./store";

const choiceSchema = z.object({
  fact: z.string().describe("A core field, such as `level` or `request id`"),
  from: z.string().describe("The field that it is taken from, or words such as `the line in message`"),
  evidence: z.string().describe("That field's mapped type, its unit, and why it was chosen"),
  documents: z.number().describe("How many of the sampled documents have it there"),
  example: z.string(),
  computed: z.boolean().describe("The cluster filters and groups by it. Otherwise Spoor scans the documents"),
});
export type FieldChoice = z.infer<typeof choiceSchema>;

const familySchema = z.object({
  name: z.string(),
  kind: z.enum(["indices", "alias", "data stream"]),
  indices: z.array(z.string()),
  writtenBySpoor: z.boolean(),
  documents: z.number(),
  newest: z.string().optional().describe("The ISO time of the newest document"),
  sampled: z.number(),
  formats: z.array(z.string()),
  choices: z.array(choiceSchema),
  sample: z.string().optional().describe("One document, redacted"),
  advice: z.array(z.string()).describe("What is wrong, and what would make queries faster"),
});
export type FamilyDescription = z.infer<typeof familySchema>;

export const clusterSchema = z.object({
  label: z.string(),
  server: z.string().optional().describe("Absent, as `health` is, if Spoor's user may not read it"),
  health: z.object({ status: z.string(), nodes: z.number(), unassignedShards: z.number() }).optional(),
  families: z.array(familySchema),
  skipped: z.array(z.object({ name: z.string(), reason: z.string() })),
});
export type ClusterDescription = z.infer<typeof clusterSchema>;

export interface ClusterStore extends LogStore {
  describe(context: ReadContext): Promise<ClusterDescription>;
}
