"use client";
import { ListTree, Search } from "lucide-react";
import { TopErrors } from "@/components/errors/top-errors";
import { HealthBadge } from "@/components/overview/health-badge";
import { RedPanel, IncidentNotice } from "@/components/overview/red-panel";
import { TimeControls } from "@/components/time/time-controls";
import { MovedRangeNotice } from "@/components/time/time-picker";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { LinkButton } from "@/components/ui/button";
import { ServiceName } from "@/components/ui/badges";
import { Page } from "@/components/ui/page";
import { Panel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import { printEquals } from "@/lib/query/syntax/print";
import { BreakdownPanel } from "./breakdown-panel";
import { DetailPanels } from "./detail-panels";

export function ServicePage({ service }: { service: string }) {
  const { params, link, label } = useTimeRange();
  const query = useApi("/api/overview", params && { ...params, service });
  const [row] = query.data?.services ?? [];
  const q = printEquals("service", service);
  const hasRequestLines = query.data?.current.countedFrom.includes("request-lines") ?? true;
  const actions = (
    <>
      <LinkButton terse icon={Search} href={withParams("/search", { ...link, q })}>
        Logs
      </LinkButton>
      <LinkButton terse icon={ListTree} href={withParams("/traces", { ...link, service })}>
        Requests
      </LinkButton>
      <TimeControls />
    </>
  );
  return (
    <Page title={<ServiceName name={service} />} note={row && <HealthBadge health={row.health} />} actions={actions}>
      <MovedRangeNotice />
      {query.data && !row && !query.data.warnings.length ? (
        <Panel>
          <Empty
            title={`No line from ${service}`}
            action={<LinkButton href={withParams("/", link)}>See all services</LinkButton>}
          >
            {label}
          </Empty>
        </Panel>
      ) : (
        <>
          <IncidentNotice overview={query.data} />
          <RedPanel query={query} service={service} />
          {query.data?.current.requests !== 0 && (
            <>
              <BreakdownPanel service={service} />
              <DetailPanels service={service} hasRequestLines={hasRequestLines} />
            </>
          )}
          <TopErrors q={q} />
        </>
      )}
    </Page>
  );
}
