import clsx from "clsx";
import { ChevronRight, Columns3 } from "lucide-react";
import { useState } from "react";
import { ON_HOVER } from "@/components/event/field-actions";
import { useApi } from "@/components/ui/api";
import { usePreference } from "@/components/ui/browser";
import { IconButton } from "@/components/ui/button";
import { Input } from "@/components/ui/form";
import { formatCount } from "@/components/ui/numbers";
import { Loaded } from "@/components/ui/states";
import type { FieldEntry } from "@/lib/search/counts/fields";
import { caveatOf } from "../caveat";
import type { SearchState } from "../use-search-state";
import { fieldsParam, ValueList } from "./field-values";

const OPEN_BY_DEFAULT = ["level", "service", "status", "route", "user"];
/** These fields are listed first, in this order. */
const ORDER = [...OPEN_BY_DEFAULT, "host", "durationMs", "error.type", "method", "path", "version", "traceId"];
const MAX_OPEN = 20;
const MAX_LISTED = 200;
const LIVE_REFRESH_MS = 10_000;

/** Lists the fields. An expanded field shows its top values, counted over all matching events. */
export function FieldSidebar({ state }: { state: SearchState }) {
  const [filterText, setFilterText] = useState("");
  const [open, setOpen] = usePreference("search.fields", OPEN_BY_DEFAULT);
  const catalogue = useApi("/api/fields", {});
  const params = open.length > 0 && state.params && { ...state.params, fields: fieldsParam(open), limit: 6 };
  const top = useApi("/api/fields/values", params, { refreshMs: state.live ? LIVE_REFRESH_MS : undefined });
  const caveat = caveatOf(top.data?.warnings);

  function item({ name, type }: FieldEntry) {
    const isOpen = open.includes(name);
    const isColumn = state.columns.includes(name);
    const values = top.data?.fields.find(({ field }) => field === name);
    return (
      <li key={name}>
        <div className="group flex items-center pr-1 hover:bg-raised">
          <button
            type="button"
            aria-expanded={isOpen}
            title={`${name} (${type})`}
            onClick={() => setOpen(isOpen ? open.filter((other) => other !== name) : [...open, name].slice(-MAX_OPEN))}
            className={clsx("flex h-6 min-w-0 flex-1 items-center gap-1 pl-2 text-xs", isOpen && "font-semibold")}
          >
            <ChevronRight size={12} aria-hidden className={clsx("shrink-0 text-faint", isOpen && "rotate-90")} />
            <span className="truncate">{name}</span>
          </button>
          <IconButton
            small
            icon={Columns3}
            label={`Show ${name} as a column`}
            aria-pressed={isColumn}
            className={ON_HOVER}
            onClick={() => state.toggleColumn(name)}
          />
        </div>
        {isOpen &&
          (values ? (
            <ValueList top={values} total={top.data!.total} state={state} />
          ) : (
            <p className="pb-1.5 pl-6 text-xs text-faint">{top.error || !state.valid ? "Not counted" : "Counting…"}</p>
          ))}
      </li>
    );
  }

  function sections(all: FieldEntry[]) {
    const rank = ({ name }: FieldEntry): number => (ORDER.includes(name) ? ORDER.indexOf(name) : ORDER.length);
    const fields = all
      .filter(({ name }) => name.toLowerCase().includes(filterText.toLowerCase()))
      .sort((a, b) => rank(a) - rank(b));
    const groups = {
      "Core fields": fields.filter(({ core }) => core),
      "The logs' own fields": fields.filter(({ core }) => !core),
    };
    if (!fields.length) return <p className="px-3 text-xs text-faint">No field has this in its name.</p>;
    return Object.entries(groups).map(
      ([title, list]) =>
        list.length > 0 && (
          <div key={title} className="pb-2">
            <h2 className="px-3 pb-1 text-2xs font-medium text-faint">{title}</h2>
            <ul>{list.slice(0, MAX_LISTED).map(item)}</ul>
            {list.length > MAX_LISTED && (
              <p className="px-3 text-xs text-faint">
                Type above to find {formatCount(list.length - MAX_LISTED)} more.
              </p>
            )}
          </div>
        ),
    );
  }

  return (
    <>
      <Input
        aria-label="Find a field"
        placeholder="Find a field"
        className="m-2 shrink-0"
        value={filterText}
        onChange={({ target }) => setFilterText(target.value)}
      />
      <div className="min-h-0 flex-1 overflow-y-auto">
        {caveat && (
          <p className="line-clamp-4 px-3 pb-2 text-2xs text-warn" title={caveat}>
            {caveat}
          </p>
        )}
        <Loaded query={catalogue} height={240} quiet>
          {({ fields }) => sections(fields)}
        </Loaded>
      </div>
    </>
  );
}
