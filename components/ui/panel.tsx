import clsx from "clsx";
import type { ReactNode } from "react";
import { Loaded, type LoadedProps } from "./states";

interface PanelProps {
  title?: string;
  /** Dimmed, beside the title. */
  note?: ReactNode;
  actions?: ReactNode;
  className?: string;
  children: ReactNode;
}

/** A titled card. Its body has no padding, so that tables reach its edges. */
export function Panel({ title, note, actions, className, children }: PanelProps) {
  return (
    <section aria-label={title} className={clsx("min-w-0 rounded-lg border bg-surface", className)}>
      {(title || actions) && (
        <header className="flex min-h-10 flex-wrap items-center gap-x-2 gap-y-1 px-3 py-1.5">
          {title && <h2 className="font-semibold">{title}</h2>}
          {note && <span className="text-xs text-faint">{note}</span>}
          {actions && <div className="ml-auto flex max-w-full items-center gap-1.5">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

/** A `Panel` whose body is `Loaded` from one API call. */
export function QueryPanel<T>(props: Omit<PanelProps, "children"> & LoadedProps<T>) {
  const { query, height, quiet, children, ...panel } = props;
  return (
    <Panel {...panel}>
      <Loaded query={query} height={height} quiet={quiet}>
        {children}
      </Loaded>
    </Panel>
  );
}
