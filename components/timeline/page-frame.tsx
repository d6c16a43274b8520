// The parts of a page that a timeline and a snapshot of one have in common.
import { FileText, Link2, type LucideIcon } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import type { ApiQuery } from "@/components/ui/api";
import { Badge } from "@/components/ui/badges";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import { Page } from "@/components/ui/page";
import { Panel } from "@/components/ui/panel";
import { Empty, Loaded } from "@/components/ui/states";
import type { Trace } from "@/lib/timelines/trace";
import { ClockNotice } from "./notices";
import type { ShownRequest } from "./request-model";
import { markdownOf } from "./sharing/markdown";
import { headlineOf } from "./summary/headline";
import { Summary } from "./summary/summary";
import { SpanDuration } from "./waterfall/span-label";
import { requestNameOf } from "./wording";

interface RequestFrameProps {
  trace: Trace;
  request: ShownRequest;
  note?: ReactNode;
  actions?: ReactNode;
  notices: ReactNode;
  children: ReactNode;
}

export function RequestFrame({ trace, request, note, actions, notices, children }: RequestFrameProps) {
  const { model, usual } = request;
  const { root } = model;
  const { status } = root;
  const headline = useMemo(() => headlineOf(model.tree, model.root, usual), [model, usual]);
  const copyMarkdown = () =>
    copyText(markdownOf(trace.id, model, headline.sentence, location.href), "Copied as Markdown");
  const title = (
    <span className="flex flex-wrap items-center gap-x-2">
      {requestNameOf(root)}
      {status && <Badge tone={status >= 500 ? "danger" : status >= 400 ? "warn" : "ok"}>{status}</Badge>}
      {!root.durationUnknown && <SpanDuration span={root} className="text-sm font-medium" />}
    </span>
  );
  const allActions = (
    <>
      {actions}
      <Button terse icon={FileText} title="Copy as Markdown, for a ticket" onClick={copyMarkdown}>
        Markdown
      </Button>
      <Button terse icon={Link2} onClick={() => copyText(location.href, "Link copied")}>
        Share
      </Button>
    </>
  );
  return (
    <Page fill title={title} note={note} actions={allActions}>
      {notices}
      <Summary traceId={trace.id} request={request} headline={headline} />
      <ClockNotice corrections={trace.corrections} />
      {children}
    </Page>
  );
}

interface PlaceholderPageProps {
  title: string;
  note?: ReactNode;
  query: ApiQuery<unknown>;
  /** The error code that means that there is no such timeline, and the empty state to show for it. */
  notFound: { code: string; icon: LucideIcon; title: string; action?: ReactNode };
}

/** The page while a timeline is loading, has failed to load, or does not exist. */
export function PlaceholderPage({ title, note, query, notFound: { code, ...empty } }: PlaceholderPageProps) {
  const message = query.error?.code === code && query.error.message;
  return (
    <Page title={title} note={note}>
      <Panel>{message ? <Empty {...empty}>{message}</Empty> : <Loaded query={query} height={360} />}</Panel>
    </Page>
  );
}
