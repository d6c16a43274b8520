import clsx from "clsx";
import { ChevronRight, CircleAlert, Clock } from "lucide-react";
import type { ComponentProps } from "react";
import { cssPercent } from "@/components/charts/model";
import { Badge, StatusCode } from "@/components/ui/badges";
import { levelColor } from "@/components/ui/colors";
import { Duration } from "@/components/ui/figures";
import { formatDuration } from "@/components/ui/numbers";
import { isFailureLevel } from "@/lib/event/levels";
import { endOf } from "@/lib/requests/timeline";
import type { TraceEvent } from "@/lib/timelines/trace";
import { clamp } from "@/lib/util/numbers";
import { ADOPTION_TEXTS, INFERENCE_TEXTS, isSlow, knownSelfTime, signedDuration, timesUsual } from "../wording";
import { COLUMNS, indentOf } from "./columns";
import type { ShownRow } from "./rows";
import { SpanBar, trackPosition } from "./span-bar";
import { SpanDuration, SpanLabel } from "./span-label";
import type { WaterfallState } from "./use-waterfall";

/** As shares of the track's width: the narrowest critical path section that is drawn, and the room a label needs. */
const MIN_SECTION_WIDTH = 0.002;
const MIN_LABEL_WIDTH = 0.13;

/** A vertical guide for each of a row's ancestors. */
function IndentGuides({ depth }: { depth: number }) {
  const step = `calc(${indentOf(1)} - ${indentOf(0)})`;
  const background = `linear-gradient(to right, var(--line) 1px, transparent 1px) 0 0 / ${step} 100%`;
  const width = `calc(${indentOf(depth)} - ${indentOf(0)})`;
  return <span className="absolute inset-y-0 left-3.5" style={{ width, background }} />;
}

/** Text beside a bar or mark, on whichever side of it has more room. */
function SideLabel({ left, right, className, children }: { left: number; right: number } & ComponentProps<"span">) {
  const [from, to] = [clamp(left, 0, 1), clamp(right, 0, 1)];
  const style =
    from > 1 - to
      ? { right: cssPercent(1 - from), maxWidth: cssPercent(from) }
      : { left: cssPercent(to), maxWidth: cssPercent(1 - to) };
  return (
    <span className={clsx("absolute top-1/2 -translate-y-1/2 truncate px-2", className)} style={style}>
      {children}
    </span>
  );
}

function FailureMark({ row }: { row: ShownRow }) {
  if (row.span.failed)
    return <CircleAlert role="img" aria-label="failed" size={14} className="shrink-0 fill-danger text-surface" />;
  if (row.hidesFailure)
    return <CircleAlert role="img" aria-label="contains a failed span" size={13} className="shrink-0 text-danger" />;
  return null;
}

export function SpanCells({ row, state }: { row: ShownRow; state: WaterfallState }) {
  const { span, depth, expanded } = row;
  const { model, scale, view } = state;
  const usual = state.usual[span.id];
  const slow = isSlow(span, usual);
  const [left, right] = [scale.at(span.start), scale.at(endOf(span))];
  const p95 = slow ? trackPosition(scale, span.start + usual.p95, span.start + usual.p95) : undefined;
  return (
    <>
      <IndentGuides depth={depth} />
      <div className={COLUMNS.name} style={{ paddingLeft: indentOf(depth) }} title={span.path}>
        <span
          aria-hidden
          data-testid="fold"
          className={clsx(
            "-mr-1 grid h-6 w-5 shrink-0 place-items-center text-faint hover:text-ink",
            expanded === undefined && "invisible",
          )}
          onClick={(event) => {
            event.stopPropagation();
            state.setFolded(span, expanded === true);
          }}
        >
          <ChevronRight size={13} className={clsx(expanded && "rotate-90")} />
        </span>
        <SpanLabel span={span} tree={model.tree} />
        <span className="contents @max-2xl:hidden">
          {span.inferred?.includes("parent") ? (
            <Badge tone="warn" title={INFERENCE_TEXTS.parent}>
              caller uncertain
            </Badge>
          ) : (
            span.inferred?.includes("span") && <Badge title={INFERENCE_TEXTS.span}>inferred</Badge>
          )}
          {span.unfinished && <Badge tone="warn">never ended</Badge>}
          {span.unconnected && <Badge tone="danger">no connection</Badge>}
        </span>
        {span.shiftMs && !view.raw && span.kind === "server" && (
          <Clock role="img" aria-label="clock corrected" size={12} className="shrink-0 text-warn">
            <title>{`Shifted by ${signedDuration(span.shiftMs)}`}</title>
          </Clock>
        )}
        <FailureMark row={row} />
        <StatusCode status={span.status} />
      </div>
      <SpanDuration span={span} className={clsx(COLUMNS.duration, slow && "font-semibold text-warn")} />
      <Duration ms={knownSelfTime(model.tree, span)} className={clsx(COLUMNS.self, "text-muted")} />
      <div className={clsx(COLUMNS.usual, "truncate text-faint tabular-nums")}>
        {usual && `${formatDuration(usual.p50)} / ${formatDuration(usual.p95)}`}
      </div>
      <div className={COLUMNS.track}>
        <SpanBar span={span} tree={model.tree} scale={scale} />
        {view.critical &&
          model.criticalOf(span).map(({ from, to }) => {
            const place = scale.at(to) - scale.at(from) > MIN_SECTION_WIDTH && trackPosition(scale, from, to);
            return place && <div key={from} className="absolute top-1/2 h-0.5 -translate-y-1/2 bg-ink" style={place} />;
          })}
        {p95 && (
          <div title="Usual p95" className="absolute inset-y-1.5 border-l border-dashed border-ink/70" style={p95} />
        )}
        {slow && Math.max(left, 1 - right) > MIN_LABEL_WIDTH && (
          <SideLabel left={left} right={right} className="text-2xs text-warn @max-2xl:hidden">
            {timesUsual(span, usual)} usual
          </SideLabel>
        )}
      </div>
    </>
  );
}

function lineText({ message, error }: TraceEvent): string {
  const cause = error?.basis === "stack" && error.message && !message.includes(error.message.slice(0, 40));
  return (cause ? `${message}: ${error.message}` : message).slice(0, 300);
}

export function LineCells({ line, depth, state }: { line: TraceEvent; depth: number; state: WaterfallState }) {
  const { model, scale } = state;
  const at = scale.at(line.at);
  const tone = isFailureLevel(line.level) ? "text-danger" : line.level === "warn" ? "text-warn" : "text-muted";
  return (
    <>
      <IndentGuides depth={depth} />
      <div
        className={clsx(COLUMNS.name, "font-mono text-2xs @max-2xl:w-full")}
        style={{ paddingLeft: indentOf(depth) }}
      >
        <span className="ml-6 shrink-0 text-faint">{signedDuration(line.at - model.start)}</span>
        <span className={clsx("truncate", tone)}>
          {line.level}
          <span className="@2xl:hidden"> {lineText(line)}</span>
        </span>
        {line.adopted && (
          <span className="contents font-sans">
            <Badge title={ADOPTION_TEXTS[line.adopted]}>adopted</Badge>
          </span>
        )}
      </div>
      <div className={clsx(COLUMNS.duration, "@max-2xl:hidden")} />
      <div className={COLUMNS.self} />
      <div className={COLUMNS.usual} />
      <div className={clsx(COLUMNS.track, "@max-2xl:hidden")}>
        {at >= 0 && at <= 1 && (
          <div
            className="absolute top-1/2 size-1.5 -translate-1/2 rotate-45"
            style={{ left: cssPercent(at), background: levelColor(line.level ?? "info") }}
          />
        )}
        <SideLabel left={at} right={at} className={clsx("font-mono text-2xs", tone)}>
          {lineText(line)}
        </SideLabel>
      </div>
    </>
  );
}
