import clsx from "clsx";
import { describeBasis, type CountingBasis } from "@/lib/requests/count/basis";

interface BasisNoteProps {
  basis: CountingBasis;
  topic?: "errors" | "durations";
  className?: string;
}

/** Says what the figures were counted from. It shows nothing when they come from request lines alone. */
export function BasisNote({ basis, topic, className }: BasisNoteProps) {
  const text = describeBasis(basis, topic);
  return text && <p className={clsx("border-t px-4 py-1.5 text-xs text-faint", className)}>{text}</p>;
}
