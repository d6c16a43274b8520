import clsx from "clsx";
import type { ReactNode } from "react";

interface PageProps {
  title: ReactNode;
  /** Dimmed, beside the title. */
  note?: ReactNode;
  actions?: ReactNode;
  /** Takes the window's height and width, for a page whose parts scroll by themselves. */
  fill?: boolean;
  children: ReactNode;
}

export function Page({ title, note, actions, fill, children }: PageProps) {
  return (
    <div
      className={clsx(
        "flex w-full flex-col gap-3 p-3 sm:px-4",
        fill ? "h-full min-h-0" : "mx-auto max-w-[1600px] pb-8",
      )}
    >
      <header className="flex min-h-8 flex-wrap items-center gap-2 sm:gap-x-3">
        <h1 className="min-w-0 text-base font-semibold tracking-tight wrap-anywhere">{title}</h1>
        {note && <div className="min-w-0 text-muted">{note}</div>}
        {actions && <div className="ml-auto flex max-w-full flex-wrap items-center gap-1.5 sm:gap-2">{actions}</div>}
      </header>
      {children}
    </div>
  );
}
