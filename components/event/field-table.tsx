import clsx from "clsx";
import { Columns3 } from "lucide-react";
import { useState } from "react";
import { Breakable } from "@/components/ui/breakable";
import { IconButton } from "@/components/ui/button";
import { CopyButton } from "@/components/ui/copy";
import { Input } from "@/components/ui/form";
import type { EventView } from "@/lib/event/view-schema";
import type { Filter } from "@/lib/query/editor/filters";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import { FilterButtons, ON_HOVER } from "./field-actions";
import { LongText } from "./long-text";
import { fieldsOf, type EventField } from "./values";

export interface FieldActions {
  onFilter?(filter: Filter): void;
  /** The columns of the results table, on a page that has one. */
  columns?: string[];
  onToggleColumn?(name: string): void;
}

/** A filter for a longer value would not fit in a URL. */
const MAX_FILTER_VALUE_LENGTH = 2000;

function FieldRow({ name, values, onFilter, columns, onToggleColumn }: EventField & FieldActions) {
  const text = values.join("\n");
  const query =
    text.length <= MAX_FILTER_VALUE_LENGTH && allOfQueries(...values.map((value) => printEquals(name, value)));
  return (
    <tr className="group border-t align-top hover:bg-raised/60">
      <th
        scope="row"
        className="w-[34%] md:w-[30%] py-0.5 pr-2 pl-3 font-mono text-xs leading-5 font-normal wrap-anywhere text-muted"
      >
        <Breakable text={name} />
      </th>
      <td className="relative py-0.5 pr-3">
        <div
          className={clsx(
            "top-0 right-1 flex rounded bg-surface pointer-coarse:float-right not-pointer-coarse:absolute",
            ON_HOVER,
          )}
        >
          {onFilter && query && <FilterButtons query={query} subject={name} onFilter={onFilter} />}
          {onToggleColumn && (
            <IconButton
              small
              icon={Columns3}
              className="max-md:hidden"
              label={`Show ${name} as a column`}
              aria-pressed={columns?.includes(name)}
              onClick={() => onToggleColumn(name)}
            />
          )}
          <CopyButton text={text} label={`Copy ${name}`} />
        </div>
        <LongText text={text} field={name} />
      </td>
    </tr>
  );
}

export function FieldTable({ event, ...actions }: { event: EventView } & FieldActions) {
  const [filterText, setFilterText] = useState("");
  const { core, own } = fieldsOf(event);
  const stack = event.error?.stack;
  const sections = { "Core fields": core.filter(({ name }) => name !== "error.stack"), "The line's own fields": own };
  const matches = ({ name, values }: EventField): boolean =>
    `${name} ${values}`.toLowerCase().includes(filterText.toLowerCase());
  return (
    <>
      {stack !== undefined && (
        <section
          aria-label="Stack trace"
          tabIndex={0}
          className="mx-3 mb-2 max-h-56 overflow-y-auto rounded-md border border-danger/25 bg-danger/5 p-2"
        >
          <LongText text={stack} field="error.stack" />
        </section>
      )}
      <div className="px-3 pb-1">
        <Input
          aria-label="Find a field or value"
          placeholder="Find a field or value"
          className="w-full"
          value={filterText}
          onChange={({ target }) => setFilterText(target.value)}
        />
      </div>
      {Object.entries(sections).map(([title, fields]) => {
        const shown = fields.filter(matches);
        return (
          shown.length > 0 && (
            <table key={title} className="mb-1 w-full table-fixed text-left">
              <caption className="px-3 py-1.5 text-left text-xs font-medium text-faint">{title}</caption>
              <tbody>
                {shown.map((field) => (
                  <FieldRow key={field.name} {...field} {...actions} />
                ))}
              </tbody>
            </table>
          )
        );
      })}
    </>
  );
}
