"use client";
import clsx from "clsx";
import { Waypoints } from "lucide-react";
import { useState } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { levelColor, serviceColor } from "@/components/ui/colors";
import { Link } from "@/components/ui/link";
import { countOf, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import { QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { serviceUrl } from "@/components/ui/urls";
import type { ServiceRow } from "@/lib/red/overview/overview";
import type { MapEdge, MapNode, ServiceMap } from "@/lib/red/map/layout";
import { HEALTH } from "./health-badge";

const FAILING_SHARE = 0.05;
const MAX_LETTERS = 14;
const OUTLINES = { danger: "fill-danger/6 stroke-danger/70", warn: "fill-warn/5 stroke-warn/50" };

/** Past this many services, the map needs the whole width of the page. */
const MANY_NODES = 12;

const p95Of = ({ p95, lowerBounds }: Pick<MapEdge, "p95" | "lowerBounds">): string =>
  (lowerBounds && p95 ? "≥ " : "") + formatDuration(p95);

function Edge({ edge, map, focus }: { edge: MapEdge; map: ServiceMap; focus?: string }) {
  const { caller, callee, requests, errors, points } = edge;
  const [from, to] = [caller, callee].map((name) => map.nodes.find((node) => node.name === name)!);
  const half = (Math.sign(to!.y - from!.y) * map.node.height) / 2;
  const start = { x: from!.x, y: from!.y + half };
  const end = { x: to!.x, y: to!.y - half };
  // An edge to the next tier is one curve. Only longer edges keep dagre's inner bends, to avoid other nodes.
  const stops = [start, ...points.slice(2, -2), end];
  const curves = stops.slice(1).map(({ x, y }, i) => {
    const middle = (stops[i]!.y + y) / 2;
    return `C${stops[i]!.x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  const focused = focus === caller || focus === callee;
  const plain = focused ? "var(--accent)" : "var(--line-strong)";
  const color = errors / requests >= FAILING_SHARE ? levelColor("error") : plain;
  const busiest = Math.max(...map.edges.map((other) => other.requests));
  return (
    <g opacity={focus && !focused ? 0.2 : undefined}>
      <title>{`${caller} → ${callee}: about ${countOf(requests, "call")}, ${formatPercent(errors / requests)} failed, p95 ${p95Of(edge)}`}</title>
      <path
        d={`M${start.x} ${start.y}${curves.join("")}`}
        fill="none"
        stroke={color}
        strokeWidth={1 + (1.5 * requests) / busiest}
      />
      <path d={`M${end.x} ${end.y}l-3.5 ${-Math.sign(half) * 5}h7z`} fill={color} />
    </g>
  );
}

function Node({ node, map, row }: { node: MapNode; map: ServiceMap; row?: ServiceRow }) {
  const { name, label, external, x, y } = node;
  const { width, height } = map.node;
  const figures = row ?? map.edges.find(({ callee }) => callee === name);
  const failing = figures && figures.errors >= FAILING_SHARE * figures.requests;
  const tone = row ? HEALTH[row.health].tone : failing && "danger";
  const summary = figures?.requests ? `${formatPercent(figures.errors / figures.requests)} · ${p95Of(figures)}` : "";
  const outline = tone === "danger" || tone === "warn" ? OUTLINES[tone] : "fill-none stroke-line-strong";
  const dashes = external ? "3 3" : undefined;
  const box = { width, height, rx: 7 };
  return (
    <g transform={`translate(${x - width / 2} ${y - height / 2})`}>
      <title>{external ? `${name} writes no logs; its figures come from its callers` : name}</title>
      <rect {...box} className="fill-surface" />
      <rect {...box} strokeDasharray={dashes} className={clsx("group-hover:stroke-accent", outline)} />
      <circle cx={12} cy={12} r={3.5} fill={external ? "var(--line-strong)" : serviceColor(name)} />
      <text x={21} y={16} className="fill-ink text-xs font-medium">
        {label.length > MAX_LETTERS ? `${label.slice(0, MAX_LETTERS - 1)}…` : label}
      </text>
      <text x={21} y={29} className="fill-muted text-[10px]">
        {row?.health === "silent" ? "silent" : summary}
      </text>
    </g>
  );
}

export function ServiceMapPanel({ services = [], className }: { services?: ServiceRow[]; className?: string }) {
  const range = useTimeRange();
  const query = useApi("/api/overview/map", range.params);
  const [focus, setFocus] = useState<string>();
  const { sampled, leftOut, nodes = [] } = query.data ?? {};
  const note = sampled
    ? `error rate · p95, from ${countOf(sampled, "trace")}${leftOut ? `; ${formatCount(leftOut)} rare calls not shown` : ""}`
    : undefined;
  return (
    <QueryPanel
      title="Service map"
      note={note}
      query={query}
      height={300}
      className={clsx("flex flex-col", nodes.length > MANY_NODES && "wide-map", className)}
    >
      {(map) =>
        map.nodes.length ? (
          <div className="flex flex-1 items-center overflow-x-auto px-3 pb-3">
            <svg
              viewBox={`0 0 ${map.width} ${map.height}`}
              className="mx-auto w-full"
              style={{ maxWidth: map.width, minWidth: map.width * 0.8 }}
            >
              {map.edges.map((edge) => (
                <Edge key={`${edge.caller} ${edge.callee}`} edge={edge} map={map} focus={focus} />
              ))}
              {map.nodes.map((node) => {
                const row = services.find(({ service }) => service === node.name);
                const drawn = <Node key={node.name} node={node} map={map} row={row} />;
                if (node.external) return drawn;
                return (
                  <Link
                    key={node.name}
                    href={serviceUrl(node.name, range.link)}
                    aria-label={`${node.name} on the map`}
                    className="group"
                    onPointerEnter={() => setFocus(node.name)}
                    onPointerLeave={() => setFocus(undefined)}
                    onFocus={() => setFocus(node.name)}
                    onBlur={() => setFocus(undefined)}
                  >
                    {drawn}
                  </Link>
                );
              })}
            </svg>
          </div>
        ) : (
          <Empty icon={Waypoints} title="No calls between services">
            The map joins services whose lines share request ids.
          </Empty>
        )
      }
    </QueryPanel>
  );
}
