import type { Metadata } from "next";
import { TraceSearchPage } from "@/components/traces/traces-page";

export const metadata: Metadata = { title: "Traces" };

export default function Traces() {
  return <TraceSearchPage />;
}
