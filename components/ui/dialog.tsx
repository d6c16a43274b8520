import clsx from "clsx";
import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import type { ReactNode } from "react";
import { IconButton } from "./button";

export interface DialogProps {
  title: string;
  wide?: boolean;
  onClose(): void;
  children: ReactNode;
}

/** A modal dialog, which is open for as long as it is rendered. */
export function Dialog({ title, wide, onClose, children }: DialogProps) {
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="fixed inset-0 z-50 bg-black/40 dark:bg-black/60" />
        <Radix.Content
          aria-describedby={undefined}
          className={clsx(
            "floating fixed top-[8dvh] left-1/2 max-h-[84dvh] w-[calc(100vw-24px)] -translate-x-1/2 overflow-y-auto p-4",
            wide ? "max-w-3xl" : "max-w-lg",
          )}
        >
          <Radix.Title className="mb-3 pr-8 text-base font-semibold">{title}</Radix.Title>
          {children}
          {/* This comes last, so that focus starts on the dialog's own first control. */}
          <Radix.Close asChild>
            <IconButton icon={X} label="Close" className="absolute top-3 right-3" />
          </Radix.Close>
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}
