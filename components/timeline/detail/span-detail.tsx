import { Bug, ChartLine, List, ZoomIn } from "lucide-react";
import type { ReactNode } from "react";
import { StackView } from "@/components/errors/stack-view";
import { Time } from "@/components/time/time";
import { LevelMark, StatusCode } from "@/components/ui/badges";
import { Button, LinkButton } from "@/components/ui/button";
import { countOf, formatDuration, formatPercent } from "@/components/ui/numbers";
import { errorUrl, serviceUrl, withParams } from "@/components/ui/urls";
import type { Span } from "@/lib/requests/timeline";
import { totalTimeOf } from "@/lib/timelines/span-tree";
import { linkRangeOf } from "../request-model";
import type { WaterfallState } from "../waterfall/use-waterfall";
import { describeInference, durationText, isSlow, knownSelfTime, signedDuration, timesUsual } from "../wording";

const MAX_LINES = 50;

interface SpanDetailProps {
  span: Span;
  state: WaterfallState;
}

function DetailSection({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="border-t px-3 py-2">
      <h3 className="mb-1 text-xs font-medium text-faint">{title}</h3>
      {children}
    </section>
  );
}

function SpanFacts({ span, state }: SpanDetailProps) {
  const [{ model }, usual] = [state, state.usual[span.id]];
  const [critical, self] = [totalTimeOf(model.criticalOf(span)), knownSelfTime(model.tree, span)];
  const facts: Record<string, ReactNode> = {
    Path: span.path && <span className="font-mono text-xs">{span.path}</span>,
    Status: span.unfinished ? "Started, with no end logged" : span.status && <StatusCode status={span.status} />,
    Start: (
      <>
        <Time value={span.start} style="full" />{" "}
        <span className="text-faint">{signedDuration(span.start - model.start)}</span>
      </>
    ),
    Duration: (
      <>
        {durationText(span)} {isSlow(span, usual) && <span className="text-warn">{timesUsual(span, usual)} usual</span>}
      </>
    ),
    Usual:
      usual &&
      `p50 ${formatDuration(usual.p50)}, p95 ${formatDuration(usual.p95)}, over ${countOf(usual.requests, "success", "successes")}`,
    "Self time": formatDuration(self),
    "Critical path":
      self !== undefined &&
      (critical
        ? `${formatDuration(critical)}, ${formatPercent(critical / model.root.durationMs)} of the request`
        : "None of its self time"),
    Host: span.host,
    To: span.peer,
  };
  return (
    <dl className="grid grid-cols-[auto_1fr] gap-x-4 gap-y-0.5 px-3 pb-2">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name} className="contents">
              <dt className="text-muted">{name}</dt>
              <dd className="min-w-0 wrap-anywhere">{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function SpanDetail({ span, state }: SpanDetailProps) {
  const { model, isSnapshot } = state;
  const { service, route } = span;
  const range = linkRangeOf(model);
  const lines = model.linesOf(span);
  const stack = lines.find(({ error }) => error?.basis === "stack" && error.hash === span.error?.hash)?.error?.stack;
  const notes = describeInference(model.tree, span, state.view.raw);
  return (
    <>
      <div className="flex flex-wrap gap-1.5 px-3 py-2">
        {!isSnapshot && span.error && (
          <LinkButton small variant="primary" icon={Bug} href={errorUrl(span.error.hash, range)}>
            Error group
          </LinkButton>
        )}
        {!isSnapshot && (
          <LinkButton small icon={ChartLine} href={serviceUrl(service, range)}>
            Service
          </LinkButton>
        )}
        {!isSnapshot && span.kind === "server" && route && (
          <LinkButton small icon={List} href={withParams("/traces", { ...range, service, route })}>
            Same route
          </LinkButton>
        )}
        <Button small icon={ZoomIn} onClick={() => state.zoomTo(span)}>
          Zoom
        </Button>
      </div>
      <SpanFacts span={span} state={state} />
      {span.error && (
        <DetailSection title="Error">
          {stack ? (
            <div className="-mx-3">
              <StackView stack={stack} />
            </div>
          ) : (
            <p className="wrap-anywhere text-danger">{span.error.message ?? span.error.type}</p>
          )}
        </DetailSection>
      )}
      {lines.length > 0 && (
        <DetailSection
          title={(lines.length > MAX_LINES ? `First ${MAX_LINES} of ` : "") + countOf(lines.length, "line")}
        >
          {lines.slice(0, MAX_LINES).map((line) => (
            <button
              key={line.id}
              type="button"
              className="flex h-6 w-full items-center gap-2 rounded text-left hover:bg-raised"
              onClick={() => state.select({ span, line })}
            >
              <Time value={line.at} style="millis" className="text-faint" />
              <LevelMark level={line.level} />
              <span className="truncate font-mono text-xs">{line.message.slice(0, 200)}</span>
            </button>
          ))}
        </DetailSection>
      )}
      {notes && (
        <DetailSection title="How Spoor built this span">
          <p className="text-muted">{notes}</p>
        </DetailSection>
      )}
    </>
  );
}
