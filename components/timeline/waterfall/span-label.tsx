import { CornerDownRight } from "lucide-react";
import { ServiceName } from "@/components/ui/badges";
import { Duration } from "@/components/ui/figures";
import { isLowerBound, type Span } from "@/lib/requests/timeline";
import type { SpanTree } from "@/lib/timelines/span-tree";
import { knownDuration, roleOf } from "../wording";

/** Labels a visit with its service, and a call or attempt with its target. Narrow screens hide the operation. */
export function SpanLabel({ span, tree }: { span: Span; tree: SpanTree }) {
  if (span.kind === "server") {
    return (
      <>
        <ServiceName name={span.service} className="font-medium @max-md:flex-1" />
        <span className="min-w-0 flex-1 truncate text-muted @max-md:sr-only">{span.name}</span>
      </>
    );
  }
  return (
    <span className="flex min-w-0 flex-1 items-center gap-1.5 text-xs">
      <CornerDownRight size={11} aria-hidden className="shrink-0 text-faint" />
      <span className="truncate text-muted">{roleOf(tree, span)}</span>
      <span className="min-w-0 flex-1 truncate text-faint @max-md:sr-only">{span.name}</span>
    </span>
  );
}

/** Shows a dash if the duration is unknown, and "≥" before one that is only a lower bound. */
export function SpanDuration({ span, className }: { span: Span; className?: string }) {
  return <Duration ms={knownDuration(span)} atLeast={isLowerBound(span)} className={className} />;
}
