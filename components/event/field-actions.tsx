import { CircleMinus, CirclePlus } from "lucide-react";
import { IconButton } from "@/components/ui/button";
import type { Filter } from "@/lib/query/editor/filters";

/** Shows a row's buttons when it is pointed at or focused, and always on a touch screen. */
export const ON_HOVER = "opacity-0 group-focus-within:opacity-100 group-hover:opacity-100 pointer-coarse:opacity-100";

interface FilterButtonsProps {
  query: string;
  /** The filter's name in the buttons' labels. */
  subject: string;
  onFilter(filter: Filter): void;
}

export function FilterButtons({ query, subject, onFilter }: FilterButtonsProps) {
  return (
    <>
      <IconButton small icon={CirclePlus} label={`Filter for ${subject}`} onClick={() => onFilter({ query })} />
      <IconButton
        small
        icon={CircleMinus}
        label={`Filter out ${subject}`}
        onClick={() => onFilter({ query, negated: true })}
      />
    </>
  );
}
