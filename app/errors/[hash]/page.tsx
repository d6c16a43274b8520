import type { Metadata } from "next";
import { GroupPage } from "@/components/errors/group-page";
import { errorTitleOf } from "@/components/errors/names";
import { equals } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { readerForPage } from "@/lib/server/page";

interface Props {
  params: Promise<{ hash: string }>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const where = equals("error.hash", (await params).hash);
  const page = await (await readerForPage())?.page({ range: ALL_TIME, where, limit: 1 }).catch(() => undefined);
  const event = page?.events[0];
  if (!event?.error) return { title: "Error group" };
  const message = (event.error.message ?? event.message).slice(0, 200);
  return { title: `${errorTitleOf({ ...event.error, message })} in ${event.service}`, description: message };
}

export default async function Group({ params }: Props) {
  return <GroupPage hash={(await params).hash} />;
}
