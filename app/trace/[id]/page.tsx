import type { Metadata } from "next";
import { headers } from "next/headers";
import { previewOf } from "@/components/timeline/sharing/preview";
import { TimelinePage } from "@/components/timeline/timeline-page";
import { decodePercents } from "@/lib/event/http";
import { readerForPage } from "@/lib/server/page";
import { findTrace } from "@/lib/timelines/trace";

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<{ request?: string }>;
}

/** Navigation within Spoor needs no link preview, so the page sets its own title, which saves a second look-up. */
const isClientNavigation = async (): Promise<boolean> => (await headers()).get("sec-fetch-dest") === "empty";

export async function generateMetadata({ params, searchParams }: Props): Promise<Metadata> {
  if (await isClientNavigation()) return { title: null };
  const reader = await readerForPage();
  const trace = reader && (await findTrace(reader, decodePercents((await params).id)).catch(() => undefined));
  return trace ? previewOf(trace.spans, Number((await searchParams).request ?? 1) - 1) : { title: "Timeline" };
}

export default async function Trace({ params }: Props) {
  const id = decodePercents((await params).id);
  return <TimelinePage key={id} id={id} setsTitle={await isClientNavigation()} />;
}
