import { ArrowDown, ArrowLeft, ArrowRight, ArrowUp, ChevronDown, X } from "lucide-react";
import type { KeyboardEvent, PointerEvent } from "react";
import { ON_HOVER } from "@/components/event/field-actions";
import { IconButton } from "@/components/ui/button";
import { Menu, MenuItem } from "@/components/ui/menu";
import { clamp } from "@/lib/util/numbers";
import type { SearchState } from "../use-search-state";

const MIN_WIDTH_PX = 48;
const MAX_WIDTH_PX = 1600;
const KEY_STEP_PX = 16;
const DRAG_DATA_TYPE = "text/x-spoor-column";

function ResizeHandle({ name, width, onResize }: Omit<ColumnHeaderProps, "state">) {
  const resize = (next: number): void => onResize(Math.round(clamp(next, MIN_WIDTH_PX, MAX_WIDTH_PX)));

  function onPointerMove({ currentTarget, pointerId, clientX }: PointerEvent<HTMLElement>): void {
    if (currentTarget.hasPointerCapture(pointerId))
      resize(clientX - currentTarget.parentElement!.getBoundingClientRect().left);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
    event.preventDefault();
    resize(width + (event.key === "ArrowLeft" ? -KEY_STEP_PX : KEY_STEP_PX));
  }

  return (
    <div
      role="separator"
      aria-orientation="vertical"
      aria-label={`Width of ${name}`}
      aria-valuenow={width}
      aria-valuemin={MIN_WIDTH_PX}
      aria-valuemax={MAX_WIDTH_PX}
      tabIndex={0}
      onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
      onPointerMove={onPointerMove}
      onKeyDown={onKeyDown}
      className="absolute inset-y-1 right-0 w-1.5 cursor-col-resize touch-none border-r select-none hover:border-r-2 hover:border-accent max-md:hidden"
    />
  );
}

interface ColumnHeaderProps {
  name: string;
  width: number;
  state: SearchState;
  onResize(width: number): void;
}

export function ColumnHeader({ name, width, state, onResize }: ColumnHeaderProps) {
  const { columns, sort, live, set, setColumns, toggleColumn } = state;
  const index = columns.indexOf(name);
  const order = live ? undefined : sort === name ? "ascending" : sort === `-${name}` ? "descending" : undefined;
  const Arrow = order === "ascending" ? ArrowUp : ArrowDown;
  const move = (column: string, to: number): void =>
    setColumns(columns.filter((other) => other !== column).toSpliced(to, 0, column));
  return (
    <div
      role="columnheader"
      aria-sort={order}
      onDragOver={(event) => event.dataTransfer.types.includes(DRAG_DATA_TYPE) && event.preventDefault()}
      onDrop={({ dataTransfer }) => move(dataTransfer.getData(DRAG_DATA_TYPE), index)}
      className="group relative flex min-w-0 items-center pr-1.5"
    >
      <button
        type="button"
        draggable
        title={`Sort by ${name}, or drag to move it`}
        onDragStart={({ dataTransfer }) => dataTransfer.setData(DRAG_DATA_TYPE, name)}
        onClick={() => set({ sort: order === "descending" ? name : `-${name}`, live: false })}
        className="flex h-6 min-w-0 items-center gap-1 pl-2 text-xs font-medium text-muted hover:text-ink"
      >
        <span className="truncate">{name}</span>
        {order && <Arrow size={12} aria-hidden className="shrink-0" />}
      </button>
      <Menu
        trigger={
          <IconButton
            small
            icon={ChevronDown}
            label={`Options of the ${name} column`}
            className={`${ON_HOVER} aria-expanded:opacity-100 max-md:hidden`}
          />
        }
      >
        <MenuItem icon={ArrowLeft} disabled={index === 0} onSelect={() => move(name, index - 1)}>
          Move left
        </MenuItem>
        <MenuItem icon={ArrowRight} disabled={index === columns.length - 1} onSelect={() => move(name, index + 1)}>
          Move right
        </MenuItem>
        <MenuItem icon={X} disabled={columns.length === 1} onSelect={() => toggleColumn(name)}>
          Remove
        </MenuItem>
      </Menu>
      {index < columns.length - 1 && <ResizeHandle name={name} width={width} onResize={onResize} />}
    </div>
  );
}
