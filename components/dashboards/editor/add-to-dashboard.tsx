"use client";
import { LayoutDashboard } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { IconButton } from "@/components/ui/button";
import { useCanEdit } from "@/components/ui/session";

const AddDialog = lazy(() => import("./add-dialog"));

/** A button that makes a panel of a query. */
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
