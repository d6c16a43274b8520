import type { Metadata } from "next";
import { previewOf } from "@/components/timeline/sharing/preview";
import { SnapshotPage } from "@/components/timeline/snapshot-page";
import { getRuntime } from "@/lib/server/runtime";
import { Snapshots } from "@/lib/timelines/snapshots";

interface Props {
  params: Promise<{ token: string }>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const opened = await new Snapshots(getRuntime().state).open((await params).token).catch(() => undefined);
  return opened ? previewOf(opened.trace.spans) : { title: "Snapshot" };
}

export default async function Snapshot({ params }: Props) {
  return <SnapshotPage token={(await params).token} />;
}
