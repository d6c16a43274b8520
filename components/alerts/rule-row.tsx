"use client";
import clsx from "clsx";
import { Bell, BellOff, Ellipsis, Pencil, Trash2 } from "lucide-react";
import { useState } from "react";
import { QueryText } from "@/components/query/query-text";
import { Time } from "@/components/time/time";
import { sendJson, useApiMutation } from "@/components/ui/api";
import { IconButton, LinkButton } from "@/components/ui/button";
import { FormDialog } from "@/components/ui/form-dialog";
import { Link } from "@/components/ui/link";
import { Badge, type Tone } from "@/components/ui/badges";
import { Menu, MenuItem } from "@/components/ui/menu";
import { useCanEdit } from "@/components/ui/session";
import type { RuleReport } from "@/lib/alerts/overview";
import { isMuted, type RuleKind } from "@/lib/alerts/model";

const STATES: Record<RuleReport["state"], [string, Tone]> = {
  firing: ["Firing", "danger"],
  unchecked: ["Not checked", "warn"],
  pending: ["Pending", "warn"],
  "no-data": ["Cannot tell", "plain"],
  waiting: ["Starting", "plain"],
  ok: ["OK", "ok"],
};

const MUTES = { "1h": "1 hour", "8h": "8 hours", "1d": "1 day", "7d": "1 week" };

function describeCondition({ kind, window, threshold, direction, objective }: RuleReport): string {
  const phrases: Record<RuleKind, string> = {
    "error-rate": `Error rate above ${threshold}% over ${window}`,
    p95: `p95 above ${threshold} ms over ${window}`,
    "burn-rate": `${objective} burning above ${threshold}× over ${window}`,
    count: `${direction === "above" ? "More" : "Fewer"} than ${threshold} events in ${window}`,
    silence: `No events for ${window}`,
    "new-error": `A new or regressed error in the last ${window}`,
  };
  return phrases[kind];
}

function RuleMenu({ rule, muted, onEdit }: { rule: RuleReport; muted: boolean; onEdit(): void }) {
  const [deleting, setDeleting] = useState(false);
  const params = { id: rule.id };
  const mute = useApiMutation(
    (period?: string) =>
      sendJson(period ? "PUT" : "DELETE", "/api/alerts/{id}/mute", { params, body: period && { for: period } }),
    "/api/alerts",
  );
  const remove = useApiMutation(() => sendJson("DELETE", "/api/alerts/{id}", { params }), "/api/alerts");
  return (
    <>
      <Menu trigger={<IconButton small icon={Ellipsis} label={`Actions for ${rule.name}`} />}>
        <MenuItem icon={Pencil} onSelect={onEdit}>
          Edit
        </MenuItem>
        {muted && (
          <MenuItem icon={Bell} onSelect={() => mute.mutate(undefined)}>
            Unmute
          </MenuItem>
        )}
        {Object.entries(MUTES).map(([period, label]) => (
          <MenuItem key={period} icon={BellOff} onSelect={() => mute.mutate(period)}>
            Mute for {label}
          </MenuItem>
        ))}
        <MenuItem danger icon={Trash2} onSelect={() => setDeleting(true)}>
          Delete
        </MenuItem>
      </Menu>
      {deleting && (
        <FormDialog
          danger
          title="Delete the rule?"
          action="Delete"
          busy={remove.isPending}
          onSubmit={remove.mutate}
          onClose={() => setDeleting(false)}
        >
          <p className="wrap-anywhere">
            “{rule.name}” and its history will be deleted.
            {rule.state === "firing" && " It is firing, and no recovery will be sent."}
          </p>
        </FormDialog>
      )}
    </>
  );
}

function LastCheck({ rule: { status } }: { rule: RuleReport }) {
  if (status?.problem) return <p className="text-warn">{status.problem.message}</p>;
  if (!status?.measurement) return <p className="text-faint">Waiting for its first check.</p>;
  return (
    <Link href={status.measurement.path} className="line-clamp-3 whitespace-pre-line hover:underline">
      {status.measurement.summary}
    </Link>
  );
}

export function RuleRow({ rule, now, onEdit }: { rule: RuleReport; now: number; onEdit(): void }) {
  const { name, query, hold, webhooks, state, status, mutedUntil, incidentPath } = rule;
  const [label, tone] = STATES[state];
  const muted = isMuted(rule, now);
  return (
    <li
      aria-label={name}
      className={clsx(
        "grid grid-cols-[1fr_auto] items-start gap-x-4 gap-y-1 border-t px-3 py-2 wrap-anywhere md:grid-cols-[5.5rem_1fr_1fr_8.5rem]",
        state === "firing" && "bg-danger/5",
      )}
    >
      <div className="flex items-center gap-x-2 md:flex-col md:items-start md:pt-px">
        <Badge tone={tone}>{label}</Badge>
        {status?.firing && <Time value={status.firing.since} style="age" className="text-xs text-muted" />}
      </div>
      <div className="max-md:order-1 max-md:col-span-2">
        <div className="flex flex-wrap items-center gap-x-2">
          <h3 className="font-medium">{name}</h3>
          {muted && (
            <Badge>
              <BellOff size={11} aria-hidden /> Muted, ends <Time value={mutedUntil!} style="age" />
            </Badge>
          )}
        </div>
        <p className="text-xs text-muted">
          {describeCondition(rule)}
          {hold && `, held for ${hold}`}
          {query && (
            <code className="ml-2 font-mono text-2xs">
              <QueryText text={query} />
            </code>
          )}
        </p>
      </div>
      <div className="max-md:order-1 max-md:col-span-2">
        <LastCheck rule={rule} />
        <p className="text-xs text-faint">{webhooks.length ? `Notifies ${webhooks.join(", ")}` : "Notifies nobody"}</p>
      </div>
      <div className="flex justify-end gap-1">
        {incidentPath && (
          <LinkButton small href={incidentPath}>
            What changed
          </LinkButton>
        )}
        {useCanEdit() && <RuleMenu rule={rule} muted={muted} onEdit={onEdit} />}
      </div>
    </li>
  );
}
