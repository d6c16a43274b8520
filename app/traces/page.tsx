import type { Metadata } from "next";
import { TracesPage } from "@/components/traces/traces-page";

export const metadata: Metadata = { title: "Requests" };

export default function Traces() {
  return <TracesPage />;
}
