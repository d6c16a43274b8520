"use client";
import { useState } from "react";
import { InputField } from "@/components/ui/fields";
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
      <InputField required label="Name" maxLength={120} value={name} onChange={setName} />
    </FormDialog>
  );
}
