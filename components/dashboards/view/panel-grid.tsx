"use client";
import clsx from "clsx";
import { ArrowLeft, ArrowRight, Copy, Ellipsis, GripVertical, Pencil, Search, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { IconButton } from "@/components/ui/button";
import { Menu, MenuItem } from "@/components/ui/menu";
import { withParams } from "@/components/ui/urls";
import type { Panel } from "@/lib/dashboards/schema";
import { allOfQueries } from "@/lib/query/syntax/print";
import { PanelBody } from "../panels/panel-body";

const WIDTH_CLASSES = ["", "sm:col-span-2", "sm:col-span-2 lg:col-span-3", "sm:col-span-2 lg:col-span-4"];

export interface Editing {
  edit(index: number): void;
  remove(index: number): void;
  arrange(panels: Panel[]): void;
}

const movePanel = (panels: Panel[], from: number, to: number): Panel[] =>
  panels.toSpliced(from, 1).toSpliced(to, 0, panels[from]!);

/** Panels have no ids, so React's keys are made from their content. That keeps a panel's loaded data when it moves. */
function keysOf(panels: Panel[]): string[] {
  const texts = panels.map((panel) => JSON.stringify(panel));
  return texts.map((text, index) => text + texts.slice(0, index).filter((other) => other === text).length);
}

interface PanelGridProps {
  panels: Panel[];
  filter: string;
  /** Absent where the user may not edit. */
  editing?: Editing;
}

function PanelMenu({ panels, index, filter, editing }: PanelGridProps & { index: number }) {
  const panel = panels[index]!;
  const { link } = useTimeRange();
  const router = useRouter();
  const moveTo = (to: number) => () => editing?.arrange(movePanel(panels, index, to));
  const page = panel.type === "errors" ? "errors" : "search";
  const q = allOfQueries(filter, panel.query, panel.type === "red" ? "kind:request" : "");
  return (
    <Menu trigger={<IconButton small icon={Ellipsis} label={`Actions for ${panel.title}`} />}>
      <MenuItem icon={Search} onSelect={() => router.push(withParams(`/${page}`, { ...link, q }))}>
        Open in {page}
      </MenuItem>
      {editing && (
        <>
          <MenuItem icon={Pencil} onSelect={() => editing.edit(index)}>
            Edit
          </MenuItem>
          <MenuItem icon={Copy} onSelect={() => editing.arrange(panels.toSpliced(index, 0, panel))}>
            Duplicate
          </MenuItem>
          <MenuItem icon={ArrowLeft} disabled={index === 0} onSelect={moveTo(index - 1)}>
            Move earlier
          </MenuItem>
          <MenuItem icon={ArrowRight} disabled={index === panels.length - 1} onSelect={moveTo(index + 1)}>
            Move later
          </MenuItem>
          <MenuItem danger icon={Trash2} onSelect={() => editing.remove(index)}>
            Remove
          </MenuItem>
        </>
      )}
    </Menu>
  );
}

export function PanelGrid({ panels, filter, editing }: PanelGridProps) {
  const [drag, setDrag] = useState<{ from: number; to: number }>();
  const keys = keysOf(panels);
  return (
    <div className="grid grid-cols-1 gap-3 sm:grid-cols-2 lg:grid-cols-4">
      {panels.map((panel, index) => (
        <section
          key={keys[index]}
          aria-label={panel.title}
          onDragOver={(event) => {
            if (!drag) return;
            event.preventDefault();
            if (drag.to !== index) setDrag({ ...drag, to: index });
          }}
          onDrop={() => drag && drag.from !== index && editing?.arrange(movePanel(panels, drag.from, index))}
          className={clsx(
            "group/panel min-w-0 rounded-lg border bg-surface",
            WIDTH_CLASSES[panel.width - 1],
            drag?.from === index ? "opacity-50" : drag?.to === index && "border-accent ring-1 ring-accent",
          )}
        >
          <header
            draggable={Boolean(editing)}
            onDragStart={() => setDrag({ from: index, to: index })}
            onDragEnd={() => setDrag(undefined)}
            className={clsx("flex h-10 items-center gap-1 pr-2 pl-3", editing && "cursor-grab")}
          >
            <h2 title={panel.query || undefined} className="mr-auto truncate font-semibold">
              {panel.title}
            </h2>
            {editing && (
              <GripVertical
                size={13}
                aria-hidden
                className="shrink-0 text-faint opacity-0 group-hover/panel:opacity-100"
              />
            )}
            <PanelMenu panels={panels} index={index} filter={filter} editing={editing} />
          </header>
          <PanelBody panel={panel} filter={filter} />
        </section>
      ))}
    </div>
  );
}
