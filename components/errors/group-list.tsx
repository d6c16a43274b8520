import clsx from "clsx";
import { CornerDownRight } from "lucide-react";
import { Sparkline } from "@/components/charts/sparkline";
import { formatTime } from "@/components/time/format";
import { Time } from "@/components/time/time";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { ServiceName } from "@/components/ui/badges";
import { Link } from "@/components/ui/link";
import { formatCount } from "@/components/ui/numbers";
import { errorUrl, traceUrl, type Params } from "@/components/ui/urls";
import type { ErrorGroup } from "@/lib/errors/group";
import { GroupBadges } from "./group-badges";
import { shortType, errorTitleOf } from "./names";
import { RelatedGroup } from "./related-group";

const SERVICES_SHOWN = 3;

function Summary({ group, link }: { group: ErrorGroup; link: Params }) {
  const { hash, message, site, via, rootType, services } = group;
  const title = errorTitleOf(group);
  return (
    <>
      <div className="flex items-center gap-x-2 max-sm:flex-wrap">
        <Link
          data-group
          href={errorUrl(hash, link)}
          className={clsx(
            "max-w-full truncate font-semibold after:absolute after:inset-0",
            title !== message && "shrink-0 sm:max-w-[70%]",
          )}
        >
          {title}
        </Link>
        {via && (
          <span className="shrink-0 font-mono text-xs text-muted max-sm:max-w-full max-sm:truncate">via {via}</span>
        )}
        <GroupBadges group={group} />
        {title !== message && <span className="truncate text-muted max-sm:w-full">{message}</span>}
      </div>
      <div className="flex items-center gap-x-3 overflow-hidden text-xs whitespace-nowrap text-faint max-sm:flex-wrap">
        {services.slice(0, SERVICES_SHOWN).map((name) => (
          <ServiceName key={name} name={name} className="shrink-0 text-muted" />
        ))}
        {services.length > SERVICES_SHOWN && <span>+{services.length - SERVICES_SHOWN}</span>}
        {(group.followsFrom || group.likelyGroup) && (
          <span className="max-w-full shrink-0 truncate text-muted sm:max-w-[70%]">
            <CornerDownRight size={12} aria-hidden className="mr-1 inline text-faint" />
            <RelatedGroup group={group} link={link} />
          </span>
        )}
        <span className="truncate">
          {rootType && `Caused by ${shortType(rootType)}${site ? " in " : ""}`}
          <span className="font-mono">{site}</span>
        </span>
      </div>
    </>
  );
}

interface GroupListProps {
  groups: ErrorGroup[];
  /** Shows only the error, its trend and its count. */
  compact?: boolean;
  /** The range and query that links keep. */
  link: Params;
}

export function GroupList({ groups, compact, link }: GroupListProps) {
  const range = useTimeRange();
  const causes = useApi("/api/errors/causes", range.params && { ...range.params, q: link.q }).data?.causes;
  const times = groups.flatMap(({ firstSeen, lastSeen }) => [firstSeen, lastSeen]);
  const days = new Set(times.map((time) => formatTime(time, range.zone, "date")));
  // Ages suit only a range that ends now. In an old one, they would all be the same.
  const timeStyle = range.to.startsWith("now") ? "age" : days.size > 1 ? "date" : "seconds";
  const wide = "max-lg:hidden";
  return (
    <table className="data-table table-fixed">
      <thead>
        <tr>
          <th>Error</th>
          <th className={clsx("max-sm:hidden", compact ? "w-30" : "w-42")}>Trend</th>
          <th className="number w-20">Events</th>
          {!compact && (
            <>
              <th className="number w-18 max-md:hidden">Users</th>
              <th className={clsx("number w-26", wide)}>First seen</th>
              <th className="number w-26 max-md:hidden">Last seen</th>
              <th className={clsx("w-22", wide)}>Sample</th>
            </>
          )}
        </tr>
      </thead>
      <tbody>
        {groups.map((group) => (
          <tr key={group.hash} className="focus-within:bg-raised/60">
            <td className="relative">
              <Summary group={{ ...group, followsFrom: group.followsFrom ?? causes?.[group.hash] }} link={link} />
            </td>
            <td className="max-sm:hidden">
              <Sparkline
                counts={group.trend}
                label={group.rising ? "Rising trend" : "Trend"}
                className={compact ? "h-6 w-24" : "h-6 w-36"}
                level={group.rising || group.state === "regressed" ? "error" : "info"}
              />
            </td>
            <td className="number font-semibold">{formatCount(group.count)}</td>
            {!compact && (
              <>
                <td className="number text-muted max-md:hidden">{formatCount(group.users || undefined)}</td>
                <td className={clsx("text-right text-xs text-muted", wide)}>
                  <Time value={group.firstSeen} style={timeStyle} />
                </td>
                <td className="text-right text-xs text-muted max-md:hidden">
                  <Time value={group.lastSeen} style={timeStyle} />
                </td>
                <td className={clsx("text-xs", wide)}>
                  {group.traceId && (
                    <Link href={traceUrl(group.traceId)} className="link">
                      Timeline
                    </Link>
                  )}
                </td>
              </>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
