import { z } from "zod";
import { clusterSchema, type ClusterStore } from "@/lib/store/cluster-description";
import type { StoreReader } from "@/lib/store/reader";

export const clusterReportSchema = z.object({
  cluster: clusterSchema.nullable().describe("Null on the embedded store"),
});

export async function describeStore(reader: StoreReader): Promise<z.infer<typeof clusterReportSchema>> {
  const { store } = reader;
  return { cluster: store.kind === "elasticsearch" ? await (store as ClusterStore).describe(reader) : null };
}
