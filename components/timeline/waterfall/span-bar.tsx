import clsx from "clsx";
import type { CSSProperties } from "react";
import { cssPercent } from "@/components/charts/model";
import { serviceColor } from "@/components/ui/colors";
import { endOf, type Span } from "@/lib/requests/timeline";
import type { SpanTree } from "@/lib/timelines/span-tree";
import { clamp } from "@/lib/util/numbers";
import type { Scale } from "./scale";

/** The CSS position of a time range on the track; undefined if it is out of view. */
export function trackPosition(scale: Scale, from: number, to: number): CSSProperties | undefined {
  const [left, right] = [scale.at(from), scale.at(to)];
  if (right < 0 || left > 1) return undefined;
  return { left: cssPercent(Math.max(0, left)), width: cssPercent(clamp(right, 0, 1) - Math.max(0, left)) };
}

/** Whether a span failed with no failed child. Only such bars are red, so they stand out from failures passed on. */
export const isFailureOrigin = (tree: SpanTree, span: Span): boolean =>
  span.failed && !tree.childrenOf(span).some(({ failed }) => failed);

export const colorOf = (tree: SpanTree, span: Span): string =>
  isFailureOrigin(tree, span) ? "var(--level-error)" : serviceColor(span.service);

/** A span's bar: thick for a visit, thin for a call, hatched if inferred, and fading out if it never ended. */
export function SpanBar({ span, tree, scale }: { span: Span; tree: SpanTree; scale: Scale }) {
  const place = trackPosition(scale, span.start, endOf(span));
  if (!place) return null;
  const color = colorOf(tree, span);
  const hatched = `repeating-linear-gradient(135deg, ${color} 0 3px, transparent 3px 5px)`;
  return (
    <div
      className={clsx(
        "absolute top-1/2 -translate-y-1/2",
        span.kind === "server" ? "h-3.5 rounded-[3px]" : "h-2 rounded-xs",
        span.kind !== "server" && !isFailureOrigin(tree, span) && "opacity-55",
        span.unfinished ? "min-w-4 mask-r-from-40%" : "min-w-0.5",
        span.failed && scale.at(endOf(span)) <= 1 && "shadow-[inset_-4px_0_var(--level-error)]",
      )}
      style={{ ...place, background: span.inferred?.includes("span") ? hatched : color }}
    />
  );
}
