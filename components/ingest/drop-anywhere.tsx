"use client";
import { Upload } from "lucide-react";
import { lazy, Suspense, useEffect, useState } from "react";
import { useCanEdit } from "@/components/ui/session";
import { notify } from "@/components/ui/toast";
import { droppedFiles } from "./dropped-files";
import { useUpload, useUploads } from "./uploads";

const UploadTray = lazy(() => import("./upload-tray"));

/** Uploads files that are dropped on any page, and shows the progress of every upload. */
export function DropAnywhere() {
  const [canEdit, uploads, upload] = [useCanEdit(), useUploads(), useUpload()];
  const [over, setOver] = useState(false);

  useEffect(() => {
    if (!canEdit) return;
    // `dragenter` on a child fires before `dragleave` on its parent, so the depth is counted.
    let depth = 0;
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type === "dragenter") depth++;
      else if (event.type === "dragleave") depth = Math.max(0, depth - 1);
      else if (event.type === "drop") {
        depth = 0;
        droppedFiles(event.dataTransfer).then(upload, () => notify("The browser could not read that folder.", true));
      }
      setOver(depth > 0);
    }
    const listening = new AbortController();
    for (const type of ["dragenter", "dragover", "dragleave", "drop"] as const) {
      addEventListener(type, onDrag, { signal: listening.signal });
    }
    return () => listening.abort();
  }, [canEdit, upload]);

  return (
    <>
      {over && (
        <div className="pointer-events-none fixed inset-0 z-50 bg-canvas/85 p-4 backdrop-blur-xs">
          <div className="flex h-full flex-col items-center justify-center gap-1 rounded-xl border-2 border-dashed border-accent text-center">
            <Upload size={28} aria-hidden className="mb-2 text-accent" />
            <p className="text-base font-semibold">Drop to load</p>
            <p className="text-muted">Log files or folders, plain or gzip</p>
          </div>
        </div>
      )}
      <Suspense>{uploads.length > 0 && <UploadTray uploads={uploads} />}</Suspense>
    </>
  );
}
