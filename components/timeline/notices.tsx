import { Time } from "@/components/time/time";
import { StatusCode } from "@/components/ui/badges";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { formatCount, formatDuration } from "@/components/ui/numbers";
import type { ClockCorrection, Span } from "@/lib/requests/timeline";
import { useViewState } from "./view-state";

const MAX_CHOICES = 200;
const CLEARED_VIEW = { of: null, span: null, line: null, zoom: null, fold: null };

function describeCorrection({ service, sources, shiftMs, zone }: ClockCorrection): string {
  const off = `${formatDuration(Math.abs(shiftMs))} ${shiftMs < 0 ? "ahead" : "behind"}`;
  if (!zone) return `The clock of ${service} is about ${off}, judging by many requests.`;
  const fix = "Set its zone with --tz, or with tz in a files rule of spoor.yaml, and load the files again.";
  return `${sources.join(", ")} is ${off}, so it is being read in the wrong time zone. ${fix}`;
}

export function ClockNotice({ corrections }: { corrections: ClockCorrection[] }) {
  const [{ raw }, setView] = useViewState();
  if (!corrections.length) return null;
  return (
    <Notice
      tone="warn"
      action={
        <Button small aria-pressed={raw} onClick={() => setView({ raw: !raw, zoom: null })}>
          Raw times
        </Button>
      }
    >
      {corrections.map(describeCorrection).join(" ")} {raw ? "Times are shown as logged." : "Times are corrected."}
    </Notice>
  );
}

/** Lets the viewer pick among the requests that used one id. */
export function RequestChoice({ requests, index }: { requests: Span[][]; index: number }) {
  const [, setView] = useViewState();
  if (requests.length < 2) return null;
  return (
    <Notice>
      <div
        role="group"
        aria-label="Requests with this id"
        className="flex max-h-24 flex-wrap items-center gap-1.5 overflow-y-auto"
      >
        <span className="mr-1">
          {formatCount(requests.length)} separate requests used this id
          {requests.length > MAX_CHOICES && `; these are the first ${MAX_CHOICES}`}:
        </span>
        {requests.slice(0, MAX_CHOICES).map(([root], request) => (
          <Button
            key={root!.id}
            small
            aria-pressed={request === index}
            onClick={() => setView({ ...CLEARED_VIEW, request: request || null })}
          >
            <Time value={root!.start} /> {root!.name} <StatusCode status={root!.status} />
          </Button>
        ))}
      </div>
    </Notice>
  );
}
