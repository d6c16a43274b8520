"use client";
import { Send } from "lucide-react";
import { sendJson, useApiMutation } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Badge } from "@/components/ui/badges";
import { Panel } from "@/components/ui/panel";
import { useCanEdit } from "@/components/ui/session";
import { notify } from "@/components/ui/toast";
import type { AlertsOverview } from "@/lib/alerts/overview";

const EXAMPLE = `webhooks:
  - name: on-call
    format: slack
    url: https://hooks.slack.com/…`;

export function Webhooks({ webhooks }: Pick<AlertsOverview, "webhooks">) {
  const canEdit = useCanEdit();
  const test = useApiMutation(async (name: string) => {
    await sendJson("POST", "/api/webhooks/{name}/test", { params: { name } });
    notify(`${name} accepted the test message.`);
  }, "/api/webhooks/{name}/test");
  return (
    <Panel title="Webhooks" note="from spoor.yaml">
      {!webhooks.length && (
        <div className="px-3 pb-3">
          <p className="text-muted">To be notified, name a webhook in the configuration file and restart Spoor.</p>
          <pre className="mt-2 rounded-md bg-raised p-2 font-mono text-xs whitespace-pre-wrap">{EXAMPLE}</pre>
        </div>
      )}
      <ul>
        {webhooks.map(({ name, format }) => (
          <li key={name} className="flex items-center gap-2 border-t px-3 py-2">
            <span className="truncate font-medium">{name}</span>
            <Badge>{format === "slack" ? "Slack" : "JSON"}</Badge>
            {canEdit && (
              <Button small icon={Send} className="ml-auto" disabled={test.isPending} onClick={() => test.mutate(name)}>
                Send a test
              </Button>
            )}
          </li>
        ))}
      </ul>
    </Panel>
  );
}
