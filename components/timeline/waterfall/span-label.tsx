import { CornerDownRight } from "lucide-react";
import { ServiceName } from "@/components/ui/badges";
import type { SpanTree } from "@/lib/timelines/span-tree";
import type { Span } from "@/lib/requests/timeline";
import { roleOf } from "../wording";

/** A request under its service's name; a call or a try more quietly, by where it went. A phone has no room for the operation. */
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
