"use client";
import dynamic from "next/dynamic";
import { Link } from "@/components/ui/link";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { isAdditive } from "@/lib/dashboards/model";
import { printEquals } from "@/lib/query/syntax/print";
import { sumOf } from "@/lib/util/collections";
import { colorOf, useDrillDown, type VisualizationProps } from "./drill-down";
import { formatterOf, METRIC_LABELS } from "./panel-types";

const DonutChart = dynamic(() => import("./donut-chart"), { ssr: false, loading: () => <div aria-busy /> });

interface Item {
  name: string;
  value: number;
  /** The formatted value. */
  text: string;
  color: string;
  count?: number;
  /** Absent for “Other”. */
  href?: string;
}

function Name({ item: { name, href } }: { item: Item }) {
  if (!href) return <span className="text-faint">{name}</span>;
  return (
    <Link href={href} title={name} className="block truncate hover:text-accent hover:underline">
      {name || "(empty)"}
    </Link>
  );
}

function Bars({ items }: { items: Item[] }) {
  const longest = Math.max(...items.map(({ value }) => Math.abs(value))) || 1;
  return (
    <ul className="flex flex-col gap-1 px-3 pb-3">
      {items.map((item, index) => (
        <li key={index} className="flex h-6 items-center gap-3">
          <div className="relative isolate min-w-0 flex-1 px-2 py-0.5">
            <span
              aria-hidden
              className="absolute inset-y-0 left-0 -z-10 min-w-0.5 rounded-sm opacity-20"
              style={{ width: `${(100 * Math.abs(item.value)) / longest}%`, background: item.color }}
            />
            <Name item={item} />
          </div>
          <span className="w-18 text-right font-mono text-xs">{item.text}</span>
        </li>
      ))}
    </ul>
  );
}

function Pie({ items, total }: { items: Item[]; total: number }) {
  return (
    <div className="flex flex-wrap items-center justify-center gap-x-5 gap-y-3 px-3 pb-3">
      <div aria-hidden className="size-36 shrink-0">
        <DonutChart slices={items} />
      </div>
      <ul className="flex max-w-sm min-w-44 flex-1 flex-col gap-0.5">
        {items.map((item, index) => (
          <li key={index} className="flex items-center gap-2">
            <span aria-hidden className="size-2 shrink-0 rounded-xs" style={{ background: item.color }} />
            <div className="min-w-0 flex-1 leading-6">
              <Name item={item} />
            </div>
            <span className="font-mono text-xs">{item.text}</span>
            <span className="w-12 text-right font-mono text-xs text-faint">{formatPercent(item.value / total)}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}

export function TopValuesPanel(props: VisualizationProps<"top">) {
  const { data, panel } = props;
  const { by = "", display, metric } = panel;
  const urlOf = useDrillDown(props);
  const format = formatterOf(panel);
  const items = data.rows.map((row, index): Item => ({
    ...row,
    text: format(row.value),
    color: colorOf(by, row.name, display === "pie" ? index : 0),
    href: urlOf(printEquals(by, row.name)),
  }));
  if (data.other && data.other > 0)
    items.push({ name: "Other", value: data.other, text: format(data.other), color: "var(--level-debug)" });
  const total = sumOf(items, ({ value }) => value);

  if (display === "pie" && items.every(({ value }) => value >= 0)) return <Pie items={items} total={total} />;
  if (display !== "table") return <Bars items={items} />;
  return (
    <table className="data-table table-fixed">
      <thead>
        <tr>
          <th className="truncate">{by}</th>
          <th className="number w-26">{METRIC_LABELS[metric]}</th>
          <th className="number w-20">{isAdditive(metric) ? "Share" : "Events"}</th>
        </tr>
      </thead>
      <tbody>
        {items.map((item, index) => (
          <tr key={index}>
            <td>
              <Name item={item} />
            </td>
            <td className="number">{item.text}</td>
            <td className="number text-faint">
              {isAdditive(metric) ? formatPercent(item.value / total) : formatCount(item.count)}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
