"use client";
import clsx from "clsx";
import { ClipboardCopy, Radar } from "lucide-react";
import { useQueryState } from "nuqs";
import type { ChartRegion } from "@/components/charts/model";
import { RedCharts } from "@/components/charts/red-charts";
import { bucketParams } from "@/components/charts/requests-url";
import { useMarkers } from "@/components/overview/use-markers";
import { ShareButton } from "@/components/time/share";
import { MovedRangeNotice, TimePicker } from "@/components/time/time-picker";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import { Segmented } from "@/components/ui/form";
import { Page } from "@/components/ui/page";
import { Panel, QueryPanel } from "@/components/ui/panel";
import type { Explanation } from "@/lib/explain/schema";
import { areFarApart } from "@/lib/time/range";
import { toMarkdown } from "@/lib/explain/report/markdown";
import { FindingList } from "./finding-list";
import { NewMessages } from "./new-messages";
import { ScopeNotice } from "./scope-notice";
import { SuspectList } from "./suspect-list";
import { useComparison } from "./use-comparison";
import { Conclusion } from "./conclusion";

function regionsOf(explanation: Explanation | undefined): ChartRegion[] {
  if (!explanation) return [];
  const { baseline, range, suspect } = explanation;
  const period: ChartRegion = { ...range, label: suspect ? "Incident" : "Period", tone: suspect ? "danger" : "plain" };
  return areFarApart(range, baseline) ? [period] : [{ ...baseline, label: "Baseline", tone: "plain" }, period];
}

export function IncidentPage() {
  const range = useTimeRange();
  const comparison = useComparison();
  const [chart, setChart] = useQueryState("chart", { defaultValue: "suspect" });
  const query = useApi("/api/explain", comparison.params);
  const explanation = query.data;
  const { suspect, edges } = explanation ?? {};

  // The charts show the page's range at once, and widen to include a baseline that lies just outside it.
  const adjacent = explanation && !areFarApart(explanation.range, explanation.baseline);
  const widens = edges && adjacent && (comparison.chosen || !explanation.detected);
  const both = widens && { from: edges[0], to: comparison.until ?? edges.at(-1) };
  const charted = range.params && { ...range.params, ...both };
  const red = useApi("/api/red", charted);
  const markers = useMarkers(charted);
  const suspectRed = red.data?.services.find(({ service }) => service === suspect?.service);
  const shown = chart === "suspect" ? suspectRed : undefined;
  const link = {
    ...(explanation && bucketParams({ time: explanation.range.from, end: explanation.range.to })),
    tz: range.link.tz,
  };

  const copyMarkdown = () =>
    copyText(toMarkdown(explanation!, location.origin, explanation!.warnings, comparison.scope), "Copied as Markdown");
  const actions = (
    <>
      {comparison.chosen ? (
        <Button icon={Radar} disabled={!red.data} onClick={() => comparison.reset(red.data!.range)}>
          Detect the period
        </Button>
      ) : (
        <TimePicker />
      )}
      <Button terse icon={ClipboardCopy} disabled={!explanation} onClick={copyMarkdown}>
        Copy as Markdown
      </Button>
      <ShareButton />
    </>
  );
  const sampled = explanation?.warnings.find(({ code }) => code === "sampled")?.message;
  const stale = clsx("transition-opacity", query.isPlaceholderData && "opacity-50");
  return (
    <Page title="What changed" actions={actions}>
      <MovedRangeNotice />
      <ScopeNotice {...comparison.scope} onClear={comparison.clearScope} />
      <QueryPanel
        query={query}
        height={110}
        className={stale}
        quiet={explanation?.warnings.every(({ code }) => code === "sampled")}
      >
        {(data) => <Conclusion explanation={data} link={range.link} />}
      </QueryPanel>
      <QueryPanel
        title="When"
        note="drag over a chart to compare another period"
        query={red}
        height={180}
        actions={
          suspectRed && (
            <Segmented
              label="Chart"
              value={shown ? "suspect" : "all"}
              options={{ suspect: suspectRed.service, all: "Whole system" }}
              onChange={setChart}
            />
          )
        }
      >
        {({ total, range: view }) => (
          <RedCharts
            points={(shown ?? total).series}
            filter={{ service: shown?.service }}
            lowerBounds={(shown ?? total).lowerBounds}
            markers={markers}
            regions={regionsOf(explanation)}
            height={120}
            onSelect={(selected) => comparison.choose(selected, view)}
            className="px-4 pb-2"
          />
        )}
      </QueryPanel>
      {explanation && (
        <div className={clsx("flex flex-col gap-3", stale)} aria-busy={query.isPlaceholderData}>
          {explanation.findings.length > 0 && (
            <Panel title="What sets the affected requests apart" note={sampled}>
              <FindingList findings={explanation.findings} link={link} />
            </Panel>
          )}
          {suspect && (
            <Panel title="Suspects" note={(!explanation.findings.length && sampled) || "likeliest first"}>
              <SuspectList suspects={explanation.suspects} link={link} />
            </Panel>
          )}
          {(suspect || explanation.newErrors.length + explanation.newPatterns.length > 0) && (
            <NewMessages explanation={explanation} link={link} />
          )}
        </div>
      )}
    </Page>
  );
}
