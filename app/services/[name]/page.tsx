import type { Metadata } from "next";
import { ServicePage } from "@/components/service/service-page";
import { decodePercents } from "@/lib/event/http";

interface Props {
  params: Promise<{ name: string }>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  return { title: decodePercents((await params).name) };
}

export default async function Service({ params }: Props) {
  return <ServicePage service={decodePercents((await params).name)} />;
}
