import type { Metadata } from "next";
import { TraceSearchPage } from "@/components/trace-search/trace-search-page";

export const metadata: Metadata = { title: "Traces" };

export default function Traces() {
  return <TraceSearchPage />;
}
