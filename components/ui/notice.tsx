import clsx from "clsx";
import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Warning } from "@/lib/util/problem";

const TONES = {
  info: { Icon: Info, box: "border-accent/25 bg-accent/6", icon: "text-accent" },
  ok: { Icon: CircleCheck, box: "border-ok/25 bg-ok/6", icon: "text-ok" },
  warn: { Icon: TriangleAlert, box: "border-warn/30 bg-warn/8", icon: "text-warn" },
  danger: { Icon: CircleAlert, box: "border-danger/30 bg-danger/7", icon: "text-danger" },
};

interface NoticeProps {
  tone?: keyof typeof TONES;
  action?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Notice({ tone = "info", action, className, children }: NoticeProps) {
  const { Icon, box, icon } = TONES[tone];
  return (
    <div
      role={tone === "danger" ? "alert" : "status"}
      className={clsx("flex items-start gap-2 rounded-md border px-2.5 py-1.5", box, className)}
    >
      <Icon size={14} aria-hidden className={clsx("mt-[3px] shrink-0", icon)} />
      <div className="min-w-0 flex-1 wrap-anywhere">{children}</div>
      {action && <div className="-my-0.5 shrink-0">{action}</div>}
    </div>
  );
}

/** A response's warnings. All but the first are folded away, to leave room for the data. */
export function Warnings({ warnings = [], className }: { warnings?: Warning[]; className?: string }) {
  const [first, ...others] = warnings;
  if (!first) return null;
  return (
    <Notice tone="warn" className={className}>
      {first.message}
      {others.length > 0 && (
        <details>
          <summary className="text-xs text-muted">{others.length} more</summary>
          {others.map(({ message }) => (
            <p key={message}>{message}</p>
          ))}
        </details>
      )}
    </Notice>
  );
}
