import type { Metadata } from "next";
import { connection } from "next/server";
import { SourcesPage } from "@/components/sources/sources-page";
import { getRuntime } from "@/lib/server/runtime";

export const metadata: Metadata = { title: "Sources" };

export default async function Sources() {
  await connection();
  const { store, config } = getRuntime();
  const onCluster = store.kind === "elasticsearch";
  return <SourcesPage onCluster={onCluster} takesUploads={!onCluster || config.writable} />;
}
