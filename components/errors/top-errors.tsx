import { CircleCheck } from "lucide-react";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Link } from "@/components/ui/link";
import { QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import { GroupList } from "./group-list";

/** A panel with the largest open groups of the page's time range. */
export function TopErrors({ q, limit = 6, className }: { q?: string; limit?: number; className?: string }) {
  const range = useTimeRange();
  const query = useApi("/api/errors", range.params && { ...range.params, q, limit, show: "open" });
  const link = { ...range.link, q };
  const all = (
    <Link href={withParams("/errors", link)} className="link text-xs">
      All errors
    </Link>
  );
  return (
    <QueryPanel title="Top errors" actions={all} query={query} height={240} className={className}>
      {({ groups, echoes }) =>
        groups.length || echoes.length ? (
          <GroupList compact groups={groups.length ? groups : echoes} link={link} />
        ) : (
          <Empty icon={CircleCheck} title="No open errors">
            {range.label}
          </Empty>
        )
      }
    </QueryPanel>
  );
}
