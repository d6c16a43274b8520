"use client";
import { ChartGantt, Search } from "lucide-react";
import { useQueryState } from "nuqs";
import { bucketsBetween } from "@/components/charts/model";
import { TimeChart } from "@/components/charts/time-chart";
import { Time } from "@/components/time/time";
import { TimeControls } from "@/components/time/time-controls";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { ServiceName } from "@/components/ui/badges";
import { Button, LinkButton } from "@/components/ui/button";
import { levelColor } from "@/components/ui/colors";
import { CopyButton } from "@/components/ui/copy";
import { Stat } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { formatCount } from "@/components/ui/numbers";
import { Page } from "@/components/ui/page";
import { Panel } from "@/components/ui/panel";
import { Loaded } from "@/components/ui/states";
import { serviceUrl, traceUrl, withParams } from "@/components/ui/urls";
import type { GroupDetail, OccurrencePage } from "@/lib/errors/detail";
import { GroupBadges } from "./group-badges";
import { SpreadPanel, Variants, WhyGrouped } from "./group-facts";
import { errorTitleOf } from "./names";
import { Occurrences, type OccurrenceParams } from "./occurrences";
import { RelatedGroup } from "./related-group";
import { StackView } from "./stack-view";
import { TriageActions } from "./triage-actions";

function TriageNote({ group: { triage, state } }: { group: GroupDetail }) {
  if (!triage) return null;
  return (
    <Notice tone={state === "regressed" ? "danger" : state === "resolved" ? "ok" : "info"}>
      {state === "regressed" && "It has occurred again. "}
      {triage.state === "resolved" ? "Resolved" : "Ignored"} by {triage.by} <Time value={triage.at} style="age" />
      {triage.note ? `: ${triage.note}` : "."}
    </Notice>
  );
}

function Overview({ group }: { group: GroupDetail }) {
  const range = useTimeRange();
  const { message, site, services, traceId, hash } = group;
  return (
    <Panel>
      <div className="flex flex-wrap items-start justify-between gap-3 p-3">
        <div className="min-w-0 flex-1 basis-80">
          {errorTitleOf(group) !== message && <p className="line-clamp-3 text-base wrap-anywhere">{message}</p>}
          <div className="flex flex-wrap items-center gap-x-3 gap-y-1 py-1">
            {services.map((name) => (
              <Link key={name} href={serviceUrl(name, range.link)} className="flex hover:underline">
                <ServiceName name={name} />
              </Link>
            ))}
            {site && <span className="font-mono text-xs wrap-anywhere text-muted">{site}</span>}
            <GroupBadges group={group} />
          </div>
        </div>
        <div className="flex flex-wrap gap-2">
          <TriageActions group={group} />
          <LinkButton icon={Search} href={withParams("/search", { ...range.link, q: `error.hash:${hash}` })}>
            Logs
          </LinkButton>
          {traceId && (
            <LinkButton variant="primary" icon={ChartGantt} href={traceUrl(traceId)}>
              Newest timeline
            </LinkButton>
          )}
        </div>
      </div>
      <div className="flex gap-x-8 gap-y-3 border-t p-3 max-md:flex-col">
        <div className="grid shrink-0 grid-cols-2 content-start gap-x-8 gap-y-3">
          <Stat label="Events">{formatCount(group.count)}</Stat>
          <Stat label="Users">{formatCount(group.users || undefined)}</Stat>
          <Stat label="First in range" note={<Time value={group.firstSeen} />}>
            <Time value={group.firstSeen} style="age" />
          </Stat>
          <Stat label="Last seen" note={<Time value={group.lastSeen} />}>
            <Time value={group.lastSeen} style="age" />
          </Stat>
        </div>
        <div className="min-w-0 flex-1">
          <TimeChart
            label="Events of this group over time"
            buckets={bucketsBetween(group.edges)}
            series={[{ name: "Events", color: levelColor("error"), values: group.trend, kind: "bar" }]}
            format={formatCount}
            height={130}
          />
        </div>
      </div>
    </Panel>
  );
}

function GroupBody({ group, params }: { group: GroupDetail & OccurrencePage; params: OccurrenceParams }) {
  const { link } = useTimeRange();
  const { stack, followsFrom, likelyGroup } = group;
  return (
    <>
      <TriageNote group={group} />
      {(followsFrom || likelyGroup) && (
        <Notice>
          <RelatedGroup group={group} link={link} withEvidence />
        </Notice>
      )}
      <Overview group={group} />
      <div className="grid items-start gap-3 lg:grid-cols-[minmax(0,1fr)_24rem]">
        <div className="flex min-w-0 flex-col gap-3">
          {stack && (
            <Panel
              title="Stack"
              note="of the newest event"
              actions={<CopyButton text={stack} label="Copy the stack" />}
            >
              <StackView stack={stack} markHashed={group.basis === "stack"} />
            </Panel>
          )}
          <Panel title="Occurrences" note="newest first">
            <Occurrences params={params} page={group} />
          </Panel>
        </div>
        <div className="flex min-w-0 flex-col gap-3">
          <SpreadPanel group={group} />
          <Variants group={group} />
          <WhyGrouped group={group} />
        </div>
      </div>
    </>
  );
}

export function GroupPage({ hash }: { hash: string }) {
  const range = useTimeRange();
  const [q, setQ] = useQueryState("q", { history: "push" });
  const params = { ...range.params, hash, q, limit: 20, widen: true };
  const query = useApi("/api/errors/{hash}", range.params && params);
  // Only a first page has the group's details, and this request sends no cursor.
  const group = query.data && "count" in query.data ? query.data : undefined;
  const title = (
    <>
      <Link href={withParams("/errors", { ...range.link, q })} className="font-normal text-muted hover:text-ink">
        Errors
      </Link>
      <span className="mx-2 font-normal text-faint">/</span>
      {group ? errorTitleOf(group) : hash}
    </>
  );
  const showAll = (
    <Button small onClick={() => setQ(null)}>
      Show all
    </Button>
  );

  return (
    <Page title={title} actions={<TimeControls />}>
      {q && (
        <Notice action={showAll}>
          Showing only the events that match <code className="text-xs">{q}</code>
        </Notice>
      )}
      <Loaded query={query} height={480}>
        {() => group && <GroupBody group={group} params={params} />}
      </Loaded>
    </Page>
  );
}
