import { ChevronDown, Clock } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { Button } from "@/components/ui/button";
import { useHotkeys } from "@/components/ui/hotkeys";
import { Notice } from "@/components/ui/notice";
import { Popover } from "@/components/ui/popover";
import { Skeleton } from "@/components/ui/states";
import { useTimeRange } from "./use-time-range";
import { browserZone } from "./zone";

// The form parses pasted times with luxon, so it is loaded lazily to keep that out of the first page load.
const loadForm = () => import("./time-form");
const TimeForm = lazy(loadForm);

export function TimePicker() {
  const { label, zone } = useTimeRange();
  const [open, setOpen] = useState(false);
  useHotkeys([{ keys: ["t"], label: "Choose the time range", run: () => setOpen(true) }]);
  const trigger = (
    <Button
      icon={Clock}
      aria-label={`Time range: ${label}`}
      onPointerEnter={loadForm}
      className="max-w-full sm:min-w-32"
    >
      <span className="flex-1 truncate text-left">{label}</span>
      {label && zone !== browserZone() && <span className="text-xs font-normal text-faint">{zone}</span>}
      <ChevronDown size={13} aria-hidden className="text-faint" />
    </Button>
  );
  return (
    <Popover label="Time range" trigger={trigger} open={open} onOpenChange={setOpen}>
      <Suspense fallback={<Skeleton height={280} className="w-72 sm:w-[444px]" />}>
        <TimeForm onDone={() => setOpen(false)} />
      </Suspense>
    </Popover>
  );
}

/** Tells the user that the default range was moved back to the newest logs. */
export function MovedRangeNotice() {
  const { moved, label } = useTimeRange();
  return moved ? <Notice>Nothing was logged in the last hour, so this shows the newest logs: {label}.</Notice> : null;
}
