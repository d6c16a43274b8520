import { Duration } from "@/components/ui/figures";
import { isLowerBound, type Span } from "@/lib/requests/timeline";
import { knownDuration } from "../wording";

/** A dash where nothing tells how long a span took, and "≥" where only its lines do. */
export function SpanDuration({ span, className }: { span: Span; className?: string }) {
  return <Duration ms={knownDuration(span)} atLeast={isLowerBound(span)} className={className} />;
}
