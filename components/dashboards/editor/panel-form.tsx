"use client";
import { useState } from "react";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Panel } from "@/lib/dashboards/schema";
import { PanelFields, withTitle } from "./panel-fields";

interface PanelFormProps {
  start: Panel;
  filter: string;
  busy: boolean;
  onSave(panel: Panel): void;
  onClose(): void;
}

export function PanelForm({ start, filter, busy, onSave, onClose }: PanelFormProps) {
  const [panel, setPanel] = useState(start);
  return (
    <FormDialog
      wide
      title={start.title ? "Edit the panel" : "New panel"}
      action="Save"
      busy={busy}
      onSubmit={() => onSave(withTitle(panel))}
      onClose={onClose}
    >
      <PanelFields panel={panel} filter={filter} onChange={setPanel} />
    </FormDialog>
  );
}
