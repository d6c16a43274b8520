import type { Metadata } from "next";
import { ErrorsPage } from "@/components/errors/errors-page";

export const metadata: Metadata = { title: "Errors" };

export default function Errors() {
  return <ErrorsPage />;
}
