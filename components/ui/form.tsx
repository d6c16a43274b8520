import clsx from "clsx";
import type { ComponentProps, ReactNode } from "react";

const CONTROL =
  "min-w-0 rounded-md border border-line-strong bg-surface text-sm text-ink placeholder:text-faint aria-invalid:border-danger";

export function Input({ className, ...props }: ComponentProps<"input">) {
  return <input autoComplete="off" spellCheck={false} className={clsx(CONTROL, "h-8 px-2.5", className)} {...props} />;
}

export function Textarea({ className, ...props }: ComponentProps<"textarea">) {
  return <textarea className={clsx(CONTROL, "px-2.5 py-1.5", className)} {...props} />;
}

export function Select({ className, ...props }: ComponentProps<"select">) {
  return <select className={clsx(CONTROL, "select-arrow h-8 pr-7 pl-2.5", className)} {...props} />;
}

export function Checkbox({ label, ...props }: { label: ReactNode } & ComponentProps<"input">) {
  return (
    <label className="inline-flex cursor-pointer items-center gap-2">
      <input type="checkbox" className="size-3.5 accent-accent" {...props} />
      {label}
    </label>
  );
}

interface LabelledProps {
  label: string;
  hint?: ReactNode;
  className?: string;
  children: ReactNode;
}

/** A control under its label. */
export function Labelled({ label, hint, className, children }: LabelledProps) {
  return (
    <div className={clsx("flex min-w-0 flex-col gap-1", className)}>
      <label className="flex flex-col gap-1">
        <span className="text-xs font-medium text-muted">{label}</span>
        {children}
      </label>
      {hint && <p className="text-xs text-faint">{hint}</p>}
    </div>
  );
}

interface SegmentedProps<T extends string> {
  label: string;
  value: T;
  /** Each value's caption. */
  options: Record<T, ReactNode>;
  onChange(value: T): void;
}

/** One choice among a few; it also serves as tabs. */
export function Segmented<T extends string>({ label, value, options, onChange }: SegmentedProps<T>) {
  return (
    <div
      role="group"
      aria-label={label}
      className="inline-flex max-w-full shrink-0 overflow-x-auto rounded-md bg-raised p-0.5"
    >
      {(Object.keys(options) as T[]).map((option) => (
        <button
          key={option}
          type="button"
          aria-pressed={option === value}
          onClick={() => onChange(option)}
          className="h-6 rounded px-2 text-xs font-medium whitespace-nowrap text-muted hover:text-ink aria-pressed:bg-surface aria-pressed:text-ink aria-pressed:shadow-xs dark:aria-pressed:bg-line-strong"
        >
          {options[option]}
        </button>
      ))}
    </div>
  );
}
