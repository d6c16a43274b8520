"use client";
import { CircleCheck } from "lucide-react";
import { errorTitleOf } from "@/components/errors/names";
import { Time } from "@/components/time/time";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Link } from "@/components/ui/link";
import { ServiceName } from "@/components/ui/badges";
import { formatCount } from "@/components/ui/numbers";
import { QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { errorUrl } from "@/components/ui/urls";

const MAX_SHOWN = 6;

/** The error groups that were first seen within the page's range, latest first. */
export function NewErrors({ className }: { className?: string }) {
  const { params, link } = useTimeRange();
  const query = useApi("/api/errors", params && { ...params, sort: "newest", show: "open", limit: 30 });
  return (
    <QueryPanel title="New errors" query={query} height={240} quiet className={className}>
      {({ groups }) => {
        const newGroups = groups.filter(({ isNew }) => isNew).slice(0, MAX_SHOWN);
        if (!newGroups.length)
          return (
            <Empty icon={CircleCheck} title="No new errors">
              No error was first seen in this range.
            </Empty>
          );
        return (
          <ul>
            {newGroups.map((group) => (
              <li key={group.hash} className="relative border-t px-3 py-1.5 hover:bg-raised/60">
                <div className="flex items-baseline gap-2">
                  <Link
                    href={errorUrl(group.hash, link)}
                    className="max-w-[80%] shrink-0 truncate font-semibold after:absolute after:inset-0"
                  >
                    {errorTitleOf(group)}
                  </Link>
                  <span className="flex-1 truncate text-muted">
                    {errorTitleOf(group) !== group.message && group.message}
                  </span>
                  <span className="font-mono text-xs">{formatCount(group.count)}</span>
                </div>
                <div className="flex items-center gap-3 text-xs text-faint">
                  <ServiceName name={group.services[0] ?? ""} className="text-muted" />
                  <span>
                    since <Time value={group.firstSeen} />
                  </span>
                </div>
              </li>
            ))}
          </ul>
        );
      }}
    </QueryPanel>
  );
}
