import clsx from "clsx";
import { Bug, CircleAlert, CircleCheck, Crosshair, TriangleAlert } from "lucide-react";
import { Time } from "@/components/time/time";
import { Button, LinkButton } from "@/components/ui/button";
import { CopyButton } from "@/components/ui/copy";
import { countOf } from "@/components/ui/numbers";
import { errorUrl } from "@/components/ui/urls";
import { idsOf, linkRangeOf, type ShownRequest } from "../request-model";
import { useViewState } from "../view-state";
import type { Headline } from "./headline";

const MAX_IDS = 2;

const TONES = {
  ok: { Icon: CircleCheck, icon: "text-ok", box: "bg-surface" },
  warn: { Icon: TriangleAlert, icon: "text-warn", box: "border-(--level-warn)/45 bg-(--level-warn)/8" },
  danger: { Icon: CircleAlert, icon: "text-danger", box: "border-danger/30 bg-danger/6" },
};

export function Summary({
  traceId,
  request,
  headline,
}: {
  traceId: string;
  request: ShownRequest;
  headline: Headline;
}) {
  const { model, isSnapshot } = request;
  const { tone, sentence, span } = headline;
  const [, setView] = useViewState();
  const { Icon, icon, box } = TONES[tone];
  const { spans, events } = model;
  const ids = idsOf(traceId, model).slice(0, MAX_IDS);
  const services = new Set(spans.map(({ service }) => service)).size;
  return (
    <section
      aria-label="Summary"
      className={clsx("flex flex-wrap items-start gap-x-2.5 gap-y-2 rounded-lg border px-3 py-2", box)}
    >
      <Icon size={16} aria-hidden className={clsx("mt-0.5 shrink-0", icon)} />
      <div className="min-w-0 flex-1 basis-64">
        <p className="font-medium sm:text-[14px] wrap-anywhere">{sentence}</p>
        <div className="flex flex-wrap items-center gap-x-4 text-xs text-muted">
          <Time value={model.root.start} style="full" />
          <span>
            {countOf(services, "service")} · {countOf(spans.length, "span")} · {countOf(events.length, "line")}
          </span>
          {ids.map((id) => (
            <span key={id} className="flex min-w-0 items-center gap-0.5">
              <span className="truncate font-mono">{id}</span>
              <CopyButton text={id} label="Copy the id" />
            </span>
          ))}
        </div>
      </div>
      <div className="flex gap-1.5 self-center max-sm:ml-6">
        <Button small icon={Crosshair} onClick={() => setView({ span: span.id, line: null, compare: null })}>
          Show the span
        </Button>
        {!isSnapshot && span.error && (
          <LinkButton small icon={Bug} href={errorUrl(span.error.hash, linkRangeOf(model))}>
            Similar errors
          </LinkButton>
        )}
      </div>
    </section>
  );
}
