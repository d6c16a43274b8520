import { Link2 } from "lucide-react";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import { useTimeRange, type ViewRange } from "./use-time-range";

// Date math needs luxon, which is loaded only when the user is about to share.
const loadTimeRange = () => import("@/lib/time/parse-range");

/** This page's URL with its range as absolute times, so that it shows the same logs tomorrow. */
export async function pinnedUrl({ from, to, zone }: ViewRange): Promise<URL> {
  const { parseInstant: readInstant } = await loadTimeRange();
  const context = { now: Date.now(), zone };
  const url = new URL(location.href);
  for (const [name, end] of Object.entries({ from, to })) {
    const time = readInstant(end, context, name === "to");
    url.searchParams.set(name, time === undefined ? end : new Date(time).toISOString());
  }
  return url;
}

export function ShareButton() {
  const range = useTimeRange();
  const share = async (): Promise<void> =>
    copyText((await pinnedUrl(range)).href, "Link copied, with its time range pinned");
  return (
    <Button terse icon={Link2} onPointerEnter={loadTimeRange} onClick={share}>
      Share
    </Button>
  );
}
