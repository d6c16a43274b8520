"use client";
import { useState } from "react";
import { Input, Labelled } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";

interface NameDialogProps {
  title: string;
  start?: string;
  busy: boolean;
  onSave(name: string): void;
  onClose(): void;
}

export function NameDialog({ start = "", onSave, ...dialog }: NameDialogProps) {
  const [name, setName] = useState(start);
  return (
    <FormDialog action="Save" onSubmit={() => onSave(name)} {...dialog}>
      <Labelled label="Name">
        <Input required maxLength={120} value={name} onChange={({ target }) => setName(target.value)} />
      </Labelled>
    </FormDialog>
  );
}
