"use client";
import { LayoutDashboard } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { IconButton } from "@/components/ui/button";
import { useCanEdit } from "@/components/ui/session";

const AddDialog = lazy(() => import("./add-dialog"));

/** A button that adds a query to a dashboard as a panel. */
export function AddToDashboard({ query }: { query: string }) {
  const [open, setOpen] = useState(false);
  if (!useCanEdit()) return null;
  return (
    <>
      <IconButton variant="plain" icon={LayoutDashboard} label="Add to a dashboard" onClick={() => setOpen(true)} />
      <Suspense>{open && <AddDialog query={query} onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}
