"use client";
import { useEffect, useState, type ReactNode } from "react";
import { QueryBox } from "@/components/query/query-box";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";

/** A value once it has stopped changing, so that a preview does not ask at every key. */
export function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), 350);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

export function QueryField({
  value,
  placeholder,
  onChange,
}: {
  value: string;
  placeholder: string;
  onChange(query: string): void;
}) {
  return (
    <div className="col-span-full flex flex-col gap-1">
      <span aria-hidden className="text-xs font-medium text-muted">
        Query
      </span>
      <QueryBox value={value} placeholder={placeholder} onChange={onChange} onSubmit={onChange} />
    </div>
  );
}

interface FormDialogProps {
  title: string;
  wide?: boolean;
  /** The caption of the button that sends it. */
  action: string;
  danger?: boolean;
  busy: boolean;
  onSubmit(): void;
  onClose(): void;
  children: ReactNode;
}

export function FormDialog({ action, danger, busy, onSubmit, children, ...dialog }: FormDialogProps) {
  return (
    <Dialog {...dialog}>
      <form
        className="flex flex-col gap-3"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        {children}
        <div className="flex justify-end gap-2">
          <Button onClick={dialog.onClose}>Cancel</Button>
          <Button type="submit" variant={danger ? "danger" : "primary"} disabled={busy}>
            {action}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
