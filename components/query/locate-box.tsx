import clsx from "clsx";
import type { ClipboardEvent } from "react";
import { QueryBox } from "./query-box";
import { useLocate } from "./use-locate";

/** Opens the timeline for a request id, a header or a log line, and searches for anything else. */
export function LocateBox({ className }: { className?: string }) {
  const { mutate: go, isPending } = useLocate();

  function onPaste({ currentTarget, clipboardData }: ClipboardEvent<HTMLInputElement>): void {
    if (!currentTarget.value) go({ text: clipboardData.getData("text"), onlyTrace: true });
  }

  return (
    <QueryBox
      anyText
      autoFocus
      value=""
      label="Request id or query"
      placeholder="Paste a request id, a header or a log line, or type a search"
      className={clsx(isPending && "[&_input]:animate-pulse [&_input]:border-accent", className)}
      onPaste={onPaste}
      onSubmit={(text) => go({ text })}
    />
  );
}
