"use client";
import { Upload } from "lucide-react";
import { useCanEdit } from "@/components/ui/session";
import { useUpload } from "./uploads";

/** Opens the file chooser on a click. Drops are handled by `DropAnywhere`. */
export function DropZone() {
  const upload = useUpload();
  if (!useCanEdit()) return null;
  return (
    <label className="relative flex cursor-pointer flex-col items-center gap-1 rounded-lg border border-dashed border-line-strong px-4 py-6 text-center transition-colors hover:border-accent hover:bg-accent/5 has-focus-visible:outline-2 has-focus-visible:outline-accent">
      <Upload size={18} aria-hidden className="mb-1 text-faint" />
      <span className="font-medium">
        Drop log files or folders, or <span className="text-accent">choose files</span>
      </span>
      <span className="text-xs text-muted">
        Plain or gzip. Spoor detects the format, and skips lines that it has stored before.
      </span>
      <input
        type="file"
        multiple
        className="sr-only"
        onChange={({ target }) => {
          void upload([...target.files!].map((file) => ({ name: file.name, file })));
          target.value = "";
        }}
      />
    </label>
  );
}
