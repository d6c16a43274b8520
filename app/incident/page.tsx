import type { Metadata } from "next";
import { IncidentPage } from "@/components/incident/incident-page";

export const metadata: Metadata = { title: "What changed" };

export default function Incident() {
  return <IncidentPage />;
}
