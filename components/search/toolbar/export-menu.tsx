import { Download, X } from "lucide-react";
import { useRef, useState } from "react";
import { apiUrl, ApiError } from "@/components/ui/api";
import { Button, IconButton } from "@/components/ui/button";
import { Menu, MenuItem } from "@/components/ui/menu";
import { countOf, formatCount } from "@/components/ui/numbers";
import { notify } from "@/components/ui/toast";
import { fieldsParam } from "../sidebar/field-values";
import { DEFAULT_COLUMNS, type SearchState } from "../use-search-state";
import { download, type Progress } from "./download";

export function ExportMenu({ state: { params, columns, sort } }: { state: SearchState }) {
  const [progress, setProgress] = useState<Progress>();
  const stop = useRef<AbortController>(null);

  async function start(format: "csv" | "ndjson"): Promise<void> {
    const { signal } = (stop.current = new AbortController());
    const chosen = String(columns) === String(DEFAULT_COLUMNS) ? undefined : fieldsParam(columns);
    setProgress({ rows: 0, total: 0 });
    try {
      const url = apiUrl("/api/export", { ...params, format, sort, columns: chosen });
      const { rows, total } = await download(url, signal, setProgress);
      const mismatch = `The file has ${countOf(rows, "row")}, but the search counted ${countOf(total, "line")}.`;
      if (rows === total) notify(`Exported ${countOf(rows, "line")}`);
      else notify(`${mismatch} Any warning is in the file's last row.`, true);
    } catch (error) {
      const message = error instanceof ApiError ? error.message : "The export was interrupted, so no file was saved.";
      if (!signal.aborted) notify(message, true);
    }
    setProgress(undefined);
  }

  if (progress) {
    const { rows, total } = progress;
    return (
      <div className="flex h-8 items-center gap-2 rounded-md border border-line-strong bg-surface pr-1 pl-2.5 text-xs tabular-nums">
        <progress aria-label="Export" value={total ? rows / total : undefined} className="h-2 w-16 accent-accent" />
        {total ? `${formatCount(rows)} of ${formatCount(total)}` : "Starting…"}
        <IconButton small icon={X} label="Cancel the export" onClick={() => stop.current?.abort()} />
      </div>
    );
  }
  const trigger = (
    <Button terse icon={Download} disabled={!params}>
      Export
    </Button>
  );
  return (
    <Menu trigger={trigger}>
      <MenuItem onSelect={() => start("csv")}>CSV, for a spreadsheet</MenuItem>
      <MenuItem onSelect={() => start("ndjson")}>NDJSON, with every field</MenuItem>
    </Menu>
  );
}
