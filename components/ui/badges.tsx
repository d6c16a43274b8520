import clsx from "clsx";
import type { ReactNode } from "react";
import { isFailureLevel, type Level } from "@/lib/event/levels";
import { useHydrated } from "./browser";
import { levelColor, serviceColor } from "./colors";

const TONES = {
  plain: "bg-raised text-muted",
  accent: "bg-accent/10 text-accent",
  ok: "bg-ok/10 text-ok",
  warn: "bg-warn/10 text-warn",
  danger: "bg-danger/10 text-danger",
};

export type Tone = keyof typeof TONES;

export function Badge({ tone = "plain", title, children }: { tone?: Tone; title?: string; children: ReactNode }) {
  return (
    <span
      title={title}
      className={clsx(
        "inline-flex h-[18px] shrink-0 items-center gap-1 rounded px-1.5 text-2xs font-medium whitespace-nowrap",
        TONES[tone],
      )}
    >
      {children}
    </span>
  );
}

export function Kbd({ children }: { children: ReactNode }) {
  return (
    <kbd className="inline-flex h-[18px] min-w-[18px] items-center justify-center rounded border border-line-strong px-1 font-sans text-2xs text-muted">
      {children}
    </kbd>
  );
}

/** The colour of a chart's series, for a legend. */
export function Swatch({ color, className }: { color: string; className?: string }) {
  return <span aria-hidden className={clsx("size-2 shrink-0 rounded-xs", className)} style={{ background: color }} />;
}

export function ServiceName({ name, className }: { name: string; className?: string }) {
  const background = useHydrated() ? serviceColor(name) : undefined;
  return (
    <span className={clsx("inline-flex max-w-full min-w-0 items-center gap-1.5", className)}>
      <span aria-hidden className="size-2 shrink-0 rounded-full" style={{ background }} />
      <span className="truncate">{name}</span>
    </span>
  );
}

/** An event's level. Only warn and above are coloured, so that they stand out. */
export function LevelMark({ level }: { level: Level | undefined }) {
  const color = isFailureLevel(level) ? "text-danger" : level === "warn" ? "text-warn" : undefined;
  return (
    <span className={clsx("inline-flex items-center gap-1.5 font-mono text-xs", color ?? "text-faint")}>
      <span
        aria-hidden
        className="size-1.5 shrink-0 rounded-[1px]"
        style={{ background: color && levelColor(level) }}
      />
      {level}
    </span>
  );
}

export function StatusCode({ status }: { status: number | null | undefined }) {
  if (!status) return null;
  const color = status >= 500 ? "font-semibold text-danger" : status >= 400 ? "text-warn" : "text-muted";
  return <span className={clsx("font-mono text-xs", color)}>{status}</span>;
}
