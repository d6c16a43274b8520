import { Columns3, Equal, History, Lightbulb, Search } from "lucide-react";
import { Kbd } from "@/components/ui/badges";
import { formatCount } from "@/components/ui/numbers";
import type { Suggestion } from "@/lib/query/editor/suggest";
import { QueryText } from "./query-text";

const ICONS = { history: History, interpretation: Lightbulb, term: Search, field: Columns3, operator: Equal };

interface SuggestionListProps {
  id: string;
  suggestions: Suggestion[];
  active: number;
  onPick(suggestion: Suggestion): void;
}

export function SuggestionList({ id, suggestions, active, onPick }: SuggestionListProps) {
  return (
    // Pressing here must not take the focus from the input.
    <div
      className="floating absolute top-full left-0 mt-1 w-full max-w-2xl text-left"
      onMouseDown={(event) => event.preventDefault()}
    >
      <ul id={id} role="listbox" aria-label="Suggestions" className="max-h-[min(26rem,55dvh)] overflow-y-auto p-1">
        {suggestions.map((suggestion, index) => {
          const { kind, insert, note, count } = suggestion;
          const Icon = ICONS[kind];
          return (
            <li
              key={kind + insert}
              id={`${id}-${index}`}
              role="option"
              aria-selected={index === active}
              ref={(item) => void (index === active && item?.scrollIntoView({ block: "nearest" }))}
              onClick={() => onPick(suggestion)}
              className="flex h-7 cursor-pointer items-center gap-2 rounded px-2 hover:bg-raised aria-selected:bg-accent/10"
            >
              <Icon size={13} aria-hidden className="shrink-0 text-faint" />
              <span className="truncate font-mono text-xs">
                <QueryText text={insert} />
              </span>
              <span className="ml-auto max-w-1/2 shrink-0 truncate pl-3 text-xs text-muted tabular-nums">
                {note ?? (count && formatCount(count))}
              </span>
            </li>
          );
        })}
      </ul>
      <p className="flex items-center gap-1.5 border-t px-3 py-1.5 text-2xs text-faint max-sm:hidden">
        <Kbd>↓</Kbd> choose <Kbd>Tab</Kbd> complete <Kbd>Enter</Kbd> search
      </p>
    </div>
  );
}
