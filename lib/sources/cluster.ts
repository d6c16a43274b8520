import type { ClusterDescription, ClusterStore } from "@/lib/store/elasticsearch/describe/description";
import type { StoreReader } from "@/lib/store/reader";

export type {
  FieldChoice as Choice,
  ClusterDescription,
  FamilyDescription,
} from "@/lib/store/elasticsearch/describe/description";

export interface ClusterAnswer {
  /** Null on the embedded store. */
  cluster: ClusterDescription | null;
}

export async function describeStore(reader: StoreReader): Promise<ClusterAnswer> {
  const { store } = reader;
  return { cluster: store.kind === "elasticsearch" ? await (store as ClusterStore).describe(reader) : null };
}
