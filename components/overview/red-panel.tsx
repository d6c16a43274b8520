"use client";
import clsx from "clsx";
import { Activity, ArrowRight } from "lucide-react";
import { RedCharts } from "@/components/charts/red-charts";
import { formatSpan, formatTick } from "@/components/time/format";
import { useTimeRange } from "@/components/time/use-time-range";
import type { ApiQuery } from "@/components/ui/api";
import { LinkButton } from "@/components/ui/button";
import { QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import type { Overview } from "@/lib/red/overview/overview";
import { BasisNote } from "./basis-note";
import { Headline } from "./headline";
import { useMarkers } from "./use-markers";

function describeIncident({ shift, services, range }: Overview, zone: string): string {
  const at = (time: number): string => formatTick(time, zone, range.to - range.from);
  const silent = services
    .filter(({ health }) => health === "silent")
    .map(({ service, lastSeen }) => `${service} has written nothing since ${at(lastSeen)}.`);
  const sentences = silent.length > 2 ? [`${silent.length} services have gone silent.`] : silent;
  if (shift) {
    const subject = shift.measure === "errors" ? "Errors" : "Response times";
    const when = shift.ongoing
      ? `rose at ${at(shift.from)} and have stayed high`
      : `were high on ${formatSpan(shift.from, shift.to, zone)}`;
    sentences.unshift(`${subject} ${when}.`);
  }
  return sentences.join(" ");
}

/** Reports a clear shift or a silent service, with a link to the explanation. */
export function IncidentNotice({ overview }: { overview?: Overview }) {
  const { zone, link } = useTimeRange();
  const description = overview && describeIncident(overview, zone);
  if (!description) return null;
  const over = overview.shift?.ongoing === false;
  return (
    <div
      role="status"
      className={clsx(
        "flex flex-wrap items-center gap-x-2.5 gap-y-1 rounded-lg border py-1.5 pr-1.5 pl-3",
        over ? "bg-surface" : "border-danger/30 bg-danger/6",
      )}
    >
      <Activity size={15} aria-hidden className={over ? "text-warn" : "text-danger"} />
      <p className="min-w-0 flex-1 basis-52 font-medium wrap-anywhere">{description}</p>
      <LinkButton variant="primary" className="h-7!" href={withParams("/incident", link)}>
        See what changed <ArrowRight size={13} aria-hidden />
      </LinkButton>
    </div>
  );
}

/** The headline figures and the RED charts of the system, or of one service. */
export function RedPanel({ query, service }: { query: ApiQuery<Overview>; service?: string }) {
  const range = useTimeRange();
  const markers = useMarkers(range.params, service);
  const searchButton = <LinkButton href={withParams("/search", range.link)}>Search the lines</LinkButton>;
  return (
    <QueryPanel query={query} height={285}>
      {(overview) =>
        overview.current.requests ? (
          <>
            <Headline overview={overview} />
            <RedCharts
              points={overview.series}
              filter={{ service }}
              lowerBounds={overview.current.lowerBounds}
              markers={markers}
              errorBudget={1 - overview.objective}
              height={128}
              className="px-4 pt-3 pb-2"
            />
            <BasisNote basis={overview.current} />
          </>
        ) : (
          <Empty
            title="No requests in this range"
            action={overview.services.length ? searchButton : <LinkButton href="/sources">See the sources</LinkButton>}
          >
            {range.label}. These charts count the lines that record a request, such as an access log&apos;s, or else the
            request ids on other lines.
          </Empty>
        )
      }
    </QueryPanel>
  );
}
