import clsx from "clsx";
import { CircleMinus, CirclePlus, Eye, EyeOff, Pencil, X } from "lucide-react";
import { QueryText } from "@/components/query/query-text";
import { Button, IconButton } from "@/components/ui/button";
import { Menu, MenuItem } from "@/components/ui/menu";
import { queryOfFilters, printFilter, type Filter } from "@/lib/query/editor/filters";
import { allOfQueries } from "@/lib/query/syntax/print";
import type { SearchState } from "../use-search-state";

function Pill({ filter, state }: { filter: Filter; state: SearchState }) {
  const { query, negated, disabled } = filter;
  const others = state.filters.filter((other) => other !== filter);
  const moveToQuery = (): void =>
    void state.set({ q: allOfQueries(state.q, queryOfFilters([{ query, negated }])), f: others.map(printFilter) });
  const enabledFrame = negated ? "border-danger/40 bg-surface" : "border-accent/40 bg-surface";
  const frame = disabled ? "border-dashed border-line-strong" : enabledFrame;
  const trigger = (
    <button
      type="button"
      title={query}
      className={clsx("h-6 max-w-md min-w-0 truncate pl-2 font-mono text-xs", disabled && "text-faint line-through")}
    >
      {negated && <span className={clsx("font-semibold", !disabled && "text-danger")}>not </span>}
      {disabled ? query : <QueryText text={query} />}
      {disabled && <span className="sr-only"> (disabled)</span>}
    </button>
  );
  return (
    <li className={clsx("flex max-w-full items-center rounded-md border", frame)}>
      <Menu trigger={trigger}>
        <MenuItem
          icon={negated ? CirclePlus : CircleMinus}
          onSelect={() => state.addFilter({ ...filter, negated: !negated })}
        >
          {negated ? "Include these lines" : "Exclude these lines"}
        </MenuItem>
        <MenuItem icon={disabled ? Eye : EyeOff} onSelect={() => state.addFilter({ ...filter, disabled: !disabled })}>
          {disabled ? "Enable" : "Disable"}
        </MenuItem>
        <MenuItem icon={Pencil} onSelect={moveToQuery}>
          Edit in the query
        </MenuItem>
      </Menu>
      <IconButton small icon={X} label={`Remove the filter ${query}`} onClick={() => state.setFilters(others)} />
    </li>
  );
}

export function FilterPills({ state }: { state: SearchState }) {
  if (!state.filters.length) return null;
  return (
    <ul aria-label="Filters" className="flex max-h-24 shrink-0 flex-wrap items-center gap-1.5 overflow-y-auto">
      {state.filters.map((filter) => (
        <Pill key={filter.query} filter={filter} state={state} />
      ))}
      {state.filters.length > 1 && (
        <li>
          <Button small variant="ghost" onClick={() => state.setFilters([])}>
            Clear all
          </Button>
        </li>
      )}
    </ul>
  );
}
