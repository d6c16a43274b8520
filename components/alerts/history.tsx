"use client";
import { Time } from "@/components/time/time";
import { Link } from "@/components/ui/link";
import { Badge, type Tone } from "@/components/ui/badges";
import { countOf, formatDuration } from "@/components/ui/numbers";
import { Panel } from "@/components/ui/panel";
import { titleOf, type Delivery, type AlertNotification, type NotificationType } from "@/lib/alerts/model";

const DOTS: Record<NotificationType, string> = {
  firing: "bg-danger",
  recovered: "bg-ok",
  unchecked: "bg-warn",
  unreachable: "bg-warn",
  reachable: "bg-ok",
};

function describe({ webhook, state, attempts, error }: Delivery): [string, Tone] {
  if (state === "sent") return [`Sent to ${webhook}`, "plain"];
  if (state === "failed") return [`Gave up on ${webhook} after ${countOf(attempts, "try", "tries")}`, "danger"];
  return error ? [`Trying ${webhook} again`, "warn"] : [`Sending to ${webhook}`, "plain"];
}

function Entry({ notice }: { notice: AlertNotification }) {
  const { type, time, since, summary, path, muted, deliveries } = notice;
  return (
    <li className="flex gap-x-3 border-t px-3 py-2 wrap-anywhere max-sm:flex-col">
      <Time value={time} className="pt-0.5 text-muted" />
      <div className="min-w-0 flex-1">
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
          <Link href={path} className="font-medium hover:underline">
            <span aria-hidden className={`mr-2 inline-block size-2 rounded-full ${DOTS[type]}`} />
            {titleOf(notice)}
          </Link>
          {(type === "recovered" || type === "reachable") && (
            <span className="text-xs text-faint">after {formatDuration(time - since)}</span>
          )}
          {muted && <Badge>Muted</Badge>}
          {deliveries.map(describe).map(([text, tone]) => (
            <Badge key={text} tone={tone}>
              {text}
            </Badge>
          ))}
        </div>
        <p className="text-xs whitespace-pre-line text-muted">{summary}</p>
        {deliveries.map(
          ({ webhook, error }) =>
            error && (
              <p key={webhook} className="text-xs text-warn">
                {webhook}: {error}
              </p>
            ),
        )}
      </div>
    </li>
  );
}

export function History({ notices }: { notices: AlertNotification[] }) {
  return (
    <Panel title="History" className="lg:col-span-2">
      {!notices.length && <p className="px-3 pb-3 text-muted">No rule has fired yet.</p>}
      <ul>
        {notices.map((notice) => (
          <Entry key={notice.id} notice={notice} />
        ))}
      </ul>
    </Panel>
  );
}
