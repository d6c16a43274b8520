import type { Metadata } from "next";
import { previewOf } from "@/components/trace/preview";
import { TracePage } from "@/components/trace/trace-page";
import { decodePercents } from "@/lib/event/routes";
import { readerForPage } from "@/lib/server/page";
import { findTrace } from "@/lib/traces/trace";

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<{ request?: string }>;
}

export async function generateMetadata({ params, searchParams }: Props): Promise<Metadata> {
  const reader = await readerForPage();
  const trace = reader && (await findTrace(reader, decodePercents((await params).id)).catch(() => undefined));
  return trace ? previewOf(trace.spans, Number((await searchParams).request ?? 1) - 1) : { title: "Timeline" };
}

export default async function Trace({ params }: Props) {
  const id = decodePercents((await params).id);
  return <TracePage key={id} id={id} />;
}
