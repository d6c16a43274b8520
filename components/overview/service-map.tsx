"use client";
import clsx from "clsx";
import { Waypoints } from "lucide-react";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { levelColor, serviceColor } from "@/components/ui/colors";
import { Link } from "@/components/ui/link";
import { countOf, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import { QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { serviceUrl } from "@/components/ui/urls";
import type { ServiceRow } from "@/lib/red/overview";
import type { MapEdge, MapNode, ServiceMap } from "@/lib/red/service-map";
import { HEALTH } from "./health-badge";

const FAILING_SHARE = 0.05;
const MAX_LETTERS = 14;
const OUTLINES = { danger: "fill-danger/6 stroke-danger/70", warn: "fill-warn/5 stroke-warn/50" };

function Edge({ edge, map }: { edge: MapEdge; map: ServiceMap }) {
  const { caller, callee, requests, errors, p95, points } = edge;
  const [from, to] = [caller, callee].map((name) => map.nodes.find((node) => node.name === name)!);
  const half = (Math.sign(to!.y - from!.y) * map.node.height) / 2;
  const [start, end] = [
    { x: from!.x, y: from!.y + half },
    { x: to!.x, y: to!.y - half },
  ];
  // A call to the next tier needs no detour, and one curve reads better than dagre's bends.
  const stops = [start, ...points.slice(2, -2), end];
  const curves = stops.slice(1).map(({ x, y }, i) => {
    const middle = (stops[i]!.y + y) / 2;
    return `C${stops[i]!.x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  const color = errors / requests >= FAILING_SHARE ? levelColor("error") : "var(--line-strong)";
  const busiest = Math.max(...map.edges.map((other) => other.requests));
  return (
    <g>
      <title>{`${caller} → ${callee}: about ${countOf(requests, "call")}, ${formatPercent(errors / requests)} failed, p95 ${formatDuration(p95)}`}</title>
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
  const { name, external, x, y } = node;
  const { width, height } = map.node;
  const figures = row ?? map.edges.find(({ callee }) => callee === name);
  const failing = figures && figures.errors >= FAILING_SHARE * figures.requests;
  const tone = row ? HEALTH[row.health].tone : failing && "danger";
  const note =
    row?.health === "silent"
      ? "silent"
      : figures?.requests
        ? `${formatPercent(figures.errors / figures.requests)} · ${formatDuration(figures.p95)}`
        : "";
  return (
    <g transform={`translate(${x - width / 2} ${y - height / 2})`}>
      <title>{external ? `${name} writes no logs; its figures are its callers'` : name}</title>
      <rect width={width} height={height} rx={7} className="fill-surface" />
      <rect
        width={width}
        height={height}
        rx={7}
        strokeDasharray={external ? "3 3" : undefined}
        className={clsx(
          "group-hover:stroke-accent",
          tone === "danger" || tone === "warn" ? OUTLINES[tone] : "fill-none stroke-line-strong",
        )}
      />
      <circle cx={12} cy={12} r={3.5} fill={external ? "var(--line-strong)" : serviceColor(name)} />
      <text x={21} y={16} className="fill-ink text-xs font-medium">
        {name.length > MAX_LETTERS ? `${name.slice(0, MAX_LETTERS - 1)}…` : name}
      </text>
      <text x={21} y={29} className="fill-muted text-[10px]">
        {note}
      </text>
    </g>
  );
}

export function ServiceMapPanel({ services = [], className }: { services?: ServiceRow[]; className?: string }) {
  const range = useTimeRange();
  const query = useApi<ServiceMap>("/api/overview/map", range.params);
  const { sampled, leftOut } = query.data ?? {};
  const note = sampled
    ? `errors · p95; from ${countOf(sampled, "timeline")}${leftOut ? `, less ${formatCount(leftOut)} rare calls` : ""}`
    : undefined;
  return (
    <QueryPanel title="Service map" note={note} query={query} height={300} className={clsx("flex flex-col", className)}>
      {(map) =>
        map.nodes.length ? (
          <div className="flex flex-1 items-center overflow-x-auto px-3 pb-3">
            <svg
              viewBox={`0 0 ${map.width} ${map.height}`}
              className="mx-auto w-full"
              style={{ maxWidth: map.width, minWidth: map.width * 0.85 }}
            >
              {map.edges.map((edge) => (
                <Edge key={`${edge.caller} ${edge.callee}`} edge={edge} map={map} />
              ))}
              {map.nodes.map((node) => {
                const drawn = (
                  <Node
                    key={node.name}
                    node={node}
                    map={map}
                    row={services.find(({ service }) => service === node.name)}
                  />
                );
                return node.external ? (
                  drawn
                ) : (
                  <Link
                    key={node.name}
                    href={serviceUrl(node.name, range.link)}
                    aria-label={`${node.name} on the map`}
                    className="group"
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
