// What was detected in a cluster, as `/sources` and `spoor doctor` show it.
import type { ReadContext, LogStore } from "../../store";

/** One place where a family's documents keep one fact. */
export interface FieldChoice {
  /** Such as `level` or `request id`. */
  fact: string;
  /** A field's name, or words such as `the line in message`. */
  from: string;
  /** Its type in the mapping, its unit, and how it came to be chosen. */
  evidence: string;
  /** How many of the sampled documents have it there. */
  documents: number;
  example: string;
  /** The cluster filters and groups by it. Otherwise Spoor reads the documents. */
  computed: boolean;
}

export interface FamilyDescription {
  name: string;
  kind: "indices" | "alias" | "data stream";
  indices: string[];
  writtenBySpoor: boolean;
  documents: number;
  /** ISO; by the time that the index sorts on. */
  newest?: string;
  sampled: number;
  formats: string[];
  choices: FieldChoice[];
  /** One document, less its secrets. */
  sample?: string;
  /** What is amiss, and what would make answers faster. */
  advice: string[];
}

export interface ClusterDescription {
  label: string;
  /** Absent, as `health` is, where the user may not ask. */
  server?: string;
  health?: { status: string; nodes: number; unassignedShards: number };
  families: FamilyDescription[];
  skipped: { name: string; reason: string }[];
}

export interface ClusterStore extends LogStore {
  describe(call: ReadContext): Promise<ClusterDescription>;
}
