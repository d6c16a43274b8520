"use client";
import clsx from "clsx";
import { CircleAlert, Inbox, type LucideIcon } from "lucide-react";
import { useState, type ReactNode } from "react";
import type { ApiError, ApiQuery, WithWarnings } from "./api";
import { Button } from "./button";
import { Notice, Warnings } from "./notice";

export function Skeleton({ height = 96, className }: { height?: number; className?: string }) {
  return (
    <div role="status" aria-label="Loading" aria-busy className={clsx("p-3", className)} style={{ height }}>
      <div className="h-full animate-pulse rounded-md bg-raised" />
    </div>
  );
}

interface EmptyProps {
  icon?: LucideIcon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon = Inbox, title, action, children }: EmptyProps) {
  return (
    <div className="flex flex-col items-center gap-1 px-4 py-8 text-center">
      <Icon size={20} aria-hidden className="mb-1 text-faint" />
      <p className="font-medium">{title}</p>
      {children && <div className="max-w-lg wrap-anywhere text-muted">{children}</div>}
      {action && <div className="mt-2 flex flex-wrap justify-center gap-2">{action}</div>}
    </div>
  );
}

function Failed({ error, onRetry }: { error: ApiError; onRetry(): void }) {
  return (
    <div role="alert" className="flex flex-col items-center gap-1 px-4 py-8 text-center">
      <CircleAlert size={20} aria-hidden className="mb-1 text-danger" />
      <p className="max-w-lg wrap-anywhere text-danger">{error.message}</p>
      {error.retryable && (
        <Button small className="mt-2" onClick={onRetry} title="Spoor also tries again by itself">
          Try again
        </Button>
      )}
    </div>
  );
}

export function Stale({ error, since, className }: { error: Error; since: number; className?: string }) {
  return (
    <Notice tone="danger" className={className}>
      <strong className="font-medium">Stale: as of {new Date(since).toLocaleTimeString("en-GB")}.</strong>{" "}
      {error.message}
    </Notice>
  );
}

export interface LoadedProps<T> {
  query: ApiQuery<T>;
  /** The height to hold while the first response loads. */
  height?: number;
  /** Hides the response's warnings, where another panel shows the same response. */
  quiet?: boolean;
  /** Left out by a caller that renders the data elsewhere, and needs only the skeleton or the error. */
  children?(response: WithWarnings<T>): ReactNode;
}

/** Renders an API call: a skeleton, an error, or its data with any warnings and a notice if a reload failed. */
export function Loaded<T>({ query, height, quiet, children }: LoadedProps<T>) {
  // Until there is data, each retry clears `query.error`. Keeping the last error stops it flickering to a skeleton.
  const [lastError, setLastError] = useState<ApiError | null>(null);
  const error = query.error ?? (query.isPending && query.errorUpdateCount > 0 ? lastError : null);
  if (error !== lastError) setLastError(error);

  if (!query.data)
    return error ? <Failed error={error} onRetry={() => query.refetch()} /> : <Skeleton height={height} />;
  return (
    <>
      {error && <Stale error={error} since={query.dataUpdatedAt} className="m-2" />}
      {!quiet && <Warnings warnings={query.data.warnings} className="m-2" />}
      {children?.(query.data)}
    </>
  );
}
