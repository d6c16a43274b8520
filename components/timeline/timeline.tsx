import { lazy, Suspense } from "react";
import { Skeleton } from "@/components/ui/states";
import type { ShownRequest } from "./request-model";
import { Toolbar } from "./waterfall/toolbar";
import { useWaterfallKeys } from "./waterfall/use-keys";
import { useWaterfall } from "./waterfall/use-waterfall";
import { Waterfall } from "./waterfall/waterfall";

const DetailPanel = lazy(() => import("./detail/detail-panel"));

/** The waterfall with its controls, and beside it the selected span or line. */
export function Timeline({ request }: { request: ShownRequest }) {
  const state = useWaterfall(request);
  useWaterfallKeys(state);
  return (
    <div className="flex min-h-80 flex-1 gap-3">
      <section
        aria-label="Timeline"
        className="flex min-w-0 flex-1 flex-col overflow-hidden rounded-lg border bg-surface"
      >
        <Toolbar state={state} />
        <Waterfall state={state} />
      </section>
      {state.selected && (
        <aside
          aria-label="Details"
          className="flex flex-col overflow-hidden rounded-lg border bg-surface max-lg:fixed max-lg:inset-x-1 max-lg:bottom-1 max-lg:z-20 max-lg:h-[55dvh] max-lg:border-line-strong max-lg:shadow-2xl lg:w-[min(34%,34rem)]"
        >
          <Suspense fallback={<Skeleton height={240} />}>
            <DetailPanel row={state.selected} state={state} />
          </Suspense>
        </aside>
      )}
    </div>
  );
}
