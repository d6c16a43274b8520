"use client";
import { Time } from "@/components/time/time";
import { Link } from "@/components/ui/link";
import { Badge, type Tone } from "@/components/ui/badges";
import { countOf, formatDuration } from "@/components/ui/numbers";
import { Panel } from "@/components/ui/panel";
import { titleOf, type NotificationType } from "@/lib/alerts/model";
import type { AlertNotification, Delivery } from "@/lib/alerts/rules/statuses";

const DOT_COLORS: Record<NotificationType, string> = {
  firing: "bg-danger",
  recovered: "bg-ok",
  unchecked: "bg-warn",
  unreachable: "bg-warn",
  reachable: "bg-ok",
};

function describeDelivery({ webhook, state, attempts, error }: Delivery): [string, Tone] {
  if (state === "sent") return [`Sent to ${webhook}`, "plain"];
  if (state === "failed") return [`Gave up on ${webhook} after ${countOf(attempts, "attempt")}`, "danger"];
  return error ? [`Retrying ${webhook}`, "warn"] : [`Sending to ${webhook}`, "plain"];
}

function Entry({ notification }: { notification: AlertNotification }) {
  const { type, time, since, summary, path, muted, deliveries } = notification;
  return (
    <li className="flex gap-x-3 border-t px-3 py-2 wrap-anywhere max-sm:flex-col">
      <Time value={time} className="pt-0.5 text-muted" />
      <div className="min-w-0 flex-1">
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
          <Link href={path} className="font-medium hover:underline">
            <span aria-hidden className={`mr-2 inline-block size-2 rounded-full ${DOT_COLORS[type]}`} />
            {titleOf(notification)}
          </Link>
          {(type === "recovered" || type === "reachable") && (
            <span className="text-xs text-faint">after {formatDuration(time - since)}</span>
          )}
          {muted && <Badge>Muted</Badge>}
          {deliveries.map(describeDelivery).map(([text, tone]) => (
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

export function History({ notifications }: { notifications: AlertNotification[] }) {
  return (
    <Panel title="History" className="lg:col-span-2">
      {!notifications.length && <p className="px-3 pb-3 text-muted">No rule has fired yet.</p>}
      <ul>
        {notifications.map((notification) => (
          <Entry key={notification.id} notification={notification} />
        ))}
      </ul>
    </Panel>
  );
}
