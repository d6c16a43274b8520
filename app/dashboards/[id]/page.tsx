import type { Metadata } from "next";
import { DashboardPage } from "@/components/dashboards/view/dashboard-page";

export const metadata: Metadata = { title: "Dashboard" };

export default async function Dashboard({ params }: { params: Promise<{ id: string }> }) {
  return <DashboardPage id={(await params).id} />;
}
