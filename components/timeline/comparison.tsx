import clsx from "clsx";
import { useVirtualizer } from "@tanstack/react-virtual";
import { useMemo, useRef } from "react";
import { useApi } from "@/components/ui/api";
import { StatusCode } from "@/components/ui/badges";
import { Button } from "@/components/ui/button";
import { Input } from "@/components/ui/form";
import { Link } from "@/components/ui/link";
import { formatDuration } from "@/components/ui/numbers";
import { Empty, Loaded, Skeleton } from "@/components/ui/states";
import { traceUrl } from "@/components/ui/urls";
import type { Span } from "@/lib/requests/timeline";
import { alignSpans } from "@/lib/timelines/align";
import { splitRequests } from "@/lib/timelines/span-tree";
import type { Trace } from "@/lib/timelines/trace";
import { modelOf, type RequestModel } from "./request-model";
import { useViewState } from "./view-state";
import { indentOf, SPAN_ROW_PX } from "./waterfall/columns";
import { scaleOf } from "./waterfall/scale";
import { SpanBar } from "./waterfall/span-bar";
import { SpanDuration, SpanLabel } from "./waterfall/span-label";
import { signedDuration } from "./wording";

const STEP_CELL = "flex w-[30%] shrink-0 items-center gap-1.5 overflow-hidden pr-2";
const SIDE_CELL = "flex h-full min-w-0 flex-1 items-center gap-2 border-l px-2";
const DIFFERENCE_CELL = "w-24 shrink-0 border-l px-2 text-right text-xs";
/** A difference is coloured only if it is at least this share of the longer request. */
const NOTABLE_SHARE = 0.1;

function Side({ span, model, extentMs }: { span: Span | undefined; model: RequestModel; extentMs: number }) {
  if (!span)
    return (
      <div role="cell" className={clsx(SIDE_CELL, "text-xs text-faint")}>
        not in this request
      </div>
    );
  return (
    <div role="cell" className={SIDE_CELL}>
      <span className="w-6 shrink-0">
        <StatusCode status={span.status} />
      </span>
      <SpanDuration span={span} className="w-18 shrink-0 text-right text-xs" />
      <div className="relative h-full flex-1">
        <SpanBar span={span} tree={model.tree} scale={scaleOf(model.start, [0, extentMs])} />
      </div>
    </div>
  );
}

function Steps({ ours, other, typical }: { ours: RequestModel; other: Trace; typical: boolean }) {
  const theirs = useMemo(() => {
    const requests = splitRequests(other.spans);
    return modelOf(requests.find(([root]) => root!.name === ours.root.name) ?? requests[0]!, []);
  }, [other, ours]);
  const steps = useMemo(() => alignSpans(ours.spans, theirs.spans), [ours, theirs]);
  const extentMs = Math.max(ours.extentMs, theirs.extentMs);
  const scroller = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualizer({
    count: steps.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => SPAN_ROW_PX,
    overscan: 12,
  });
  return (
    <div ref={scroller} className="min-h-0 flex-1 overflow-auto">
      <div role="table" aria-label="Steps of both requests" className="@container min-w-3xl">
        <div role="row" className="sticky top-0 z-10 flex h-8 items-center border-b bg-surface text-xs text-faint">
          <div role="columnheader" className={clsx(STEP_CELL, "pl-3")}>
            Step
          </div>
          <div role="columnheader" className={SIDE_CELL}>
            This request
          </div>
          <div role="columnheader" className={clsx(SIDE_CELL, "whitespace-nowrap")}>
            {typical ? "A typical success" : "The other request"}
            <Link href={traceUrl(other.id)} className="link truncate font-mono">
              {other.id}
            </Link>
          </div>
          <div role="columnheader" className={DIFFERENCE_CELL}>
            Difference
          </div>
        </div>
        <div role="rowgroup" className="relative" style={{ height: virtualizer.getTotalSize() }}>
          {virtualizer.getVirtualItems().map(({ index, start, size }) => {
            const step = steps[index]!;
            const change = (step.ours?.durationMs ?? 0) - (step.theirs?.durationMs ?? 0);
            const notable = Math.abs(change) >= extentMs * NOTABLE_SHARE;
            const tone = notable ? ["font-semibold", change > 0 ? "text-danger" : "text-ok"] : "text-muted";
            const unknown = step.ours?.durationUnknown || step.theirs?.durationUnknown;
            return (
              <div
                key={index}
                role="row"
                className="absolute inset-x-0 flex items-center hover:bg-raised/70"
                style={{ top: start, height: size }}
              >
                <div role="rowheader" className={clsx(STEP_CELL, "pl-2")}>
                  <span className="shrink-0" style={{ width: indentOf(step.depth) }} />
                  <SpanLabel span={(step.ours ?? step.theirs)!} tree={step.ours ? ours.tree : theirs.tree} />
                </div>
                <Side span={step.ours} model={ours} extentMs={extentMs} />
                <Side span={step.theirs} model={theirs} extentMs={extentMs} />
                <div role="cell" className={clsx(DIFFERENCE_CELL, "font-mono leading-7", tone)}>
                  {unknown ? formatDuration(undefined) : signedDuration(change)}
                </div>
              </div>
            );
          })}
        </div>
      </div>
    </div>
  );
}

interface ComparisonProps {
  model: RequestModel;
  typicalId: string | undefined;
  findingTypical: boolean;
}

/** Shows this request beside another, span by span and on one scale. */
export default function Comparison({ model, typicalId, findingTypical }: ComparisonProps) {
  const [{ compare }, setView] = useViewState();
  const typical = compare === "typical";
  const id = typical ? typicalId : compare;
  const other = useApi("/api/traces/{id}", id ? { id } : false, { fresh: true });
  return (
    <section
      aria-label="Comparison"
      className="flex min-h-80 flex-1 flex-col overflow-hidden rounded-lg border bg-surface"
    >
      <form
        className="flex flex-wrap items-center gap-2 border-b px-2 py-1.5"
        action={(form) => void setView({ compare: String(form.get("id")).trim() || "typical" })}
      >
        <Input name="id" aria-label="Id of another request" placeholder="Id of another request" className="h-7! w-72" />
        <Button small type="submit">
          Compare with it
        </Button>
        {!typical && (
          <Button small variant="ghost" onClick={() => setView({ compare: "typical" })}>
            Use a typical request
          </Button>
        )}
      </form>
      {id ? (
        <Loaded query={other} height={240}>
          {(trace) => <Steps ours={model} other={trace} typical={typical} />}
        </Loaded>
      ) : findingTypical ? (
        <Skeleton height={240} />
      ) : (
        <Empty title="No typical request to compare with">
          {model.root.service} has no other successful {model.root.name} in the hour before this one. Paste another
          request&apos;s id above.
        </Empty>
      )}
    </section>
  );
}
