"use client";
import { useState } from "react";
import { QueryField } from "@/components/query/query-field";
import { sendJson, useApi } from "@/components/ui/untyped-api";
import { useApiMutation } from "@/components/ui/api";
import { Checkbox, Input, Labelled, Select } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Notice } from "@/components/ui/notice";
import { Loaded } from "@/components/ui/states";
import { useDebounced } from "@/components/ui/use-debounced";
import type { AlertsOverview } from "@/lib/alerts/overview";
import {
  KINDS_ON_REQUESTS,
  KINDS_WITH_THRESHOLD,
  RULE_KINDS,
  type Measurement,
  type Rule,
  type RuleDraft,
  type RuleKind,
} from "@/lib/alerts/model";

const KINDS: Record<RuleKind, { label: string; unit?: string; threshold?: number; window: string }> = {
  "error-rate": { label: "Error rate", unit: "% of requests", threshold: 5, window: "5m" },
  p95: { label: "p95 latency", unit: "ms", threshold: 1000, window: "5m" },
  "burn-rate": { label: "Burn rate of an objective", unit: "×", threshold: 14.4, window: "1h" },
  count: { label: "Count of events", unit: "events", threshold: 10, window: "5m" },
  silence: { label: "Silence", window: "10m" },
  "new-error": { label: "New or regressed error", window: "15m" },
};

const PERIOD = { pattern: "[1-9][0-9]*[smhd]", title: "A period such as 30s, 5m, 1h or 1d" };

const VERDICTS = {
  breached: { tone: "warn", lead: "It would fire now." },
  clear: { tone: "ok", lead: "It would not fire now." },
  unknown: { tone: "info", lead: "It cannot tell now." },
} as const;

function Preview({ draft }: { draft: RuleDraft }) {
  const { name, hold, webhooks, ...trigger } = useDebounced(draft);
  const query = useApi<Measurement>("/api/alerts/preview", trigger, { fresh: true });
  return (
    <Loaded query={query} height={54}>
      {({ verdict, summary }) => (
        <Notice tone={VERDICTS[verdict].tone} className="whitespace-pre-line">
          <strong className="block font-medium">{VERDICTS[verdict].lead}</strong>
          {summary}
        </Notice>
      )}
    </Loaded>
  );
}

interface RuleFormProps extends Pick<AlertsOverview, "webhooks" | "objectives"> {
  /** The rule to change, or how a new one begins. */
  start: Partial<Rule>;
  onClose(): void;
}

export function RuleForm({ start, webhooks, objectives, onClose }: RuleFormProps) {
  const names = webhooks.map(({ name }) => name);
  const defaultsOf = (kind: RuleKind) => ({
    kind,
    threshold: KINDS[kind].threshold,
    window: KINDS[kind].window,
    direction: "above" as const,
    objective: kind === "burn-rate" ? objectives[0] : undefined,
  });
  const [draft, setDraft] = useState<RuleDraft>(() => {
    const {
      name = "",
      kind = "error-rate",
      query = "",
      minRequests = 20,
      hold,
      webhooks: chosen = names.slice(0, 1),
    } = start;
    const { threshold, window, direction, objective } = { ...defaultsOf(kind), ...start };
    const listening = chosen.filter((webhook) => names.includes(webhook));
    return { name, kind, query, minRequests, hold, threshold, window, direction, objective, webhooks: listening };
  });
  const change = (changes: Partial<RuleDraft>): void => setDraft({ ...draft, ...changes });
  const save = useApiMutation(
    () => sendJson(start.id ? "PUT" : "POST", `/api/alerts${start.id ? `/${start.id}` : ""}`, draft),
    "/api/alerts",
  );
  const { kind } = draft;
  const onRequests = KINDS_ON_REQUESTS.includes(kind);

  return (
    <FormDialog
      wide
      title={start.id ? "Edit the rule" : "New rule"}
      action="Save"
      busy={save.isPending}
      onSubmit={() => save.mutate(undefined, { onSuccess: onClose })}
      onClose={onClose}
    >
      <div className="grid grid-cols-2 gap-3 sm:grid-cols-4">
        <Labelled label="Name" className="col-span-2">
          <Input
            required
            maxLength={100}
            value={draft.name}
            onChange={({ target }) => change({ name: target.value })}
          />
        </Labelled>
        <Labelled label="Watch" className="col-span-2">
          <Select value={kind} onChange={({ target }) => change(defaultsOf(target.value as RuleKind))}>
            {RULE_KINDS.map((option) => (
              <option key={option} value={option} disabled={option === "burn-rate" && !objectives.length}>
                {KINDS[option].label}
              </option>
            ))}
          </Select>
        </Labelled>
        <QueryField
          value={draft.query}
          placeholder={onRequests ? "All requests; or service:checkout" : "All events; or service:checkout"}
          onChange={(query) => change({ query })}
        />
        {kind === "burn-rate" && (
          <Labelled label="Objective" className="col-span-full" hint="At 14.4×, an hour spends 2% of a 30-day budget.">
            <Select value={draft.objective} onChange={({ target }) => change({ objective: target.value })}>
              {[...new Set([...objectives, draft.objective])].map((name) => (
                <option key={name}>{name}</option>
              ))}
            </Select>
          </Labelled>
        )}
        {kind === "count" && (
          <Labelled label="Fire when">
            <Select
              value={draft.direction}
              onChange={({ target }) => change({ direction: target.value as RuleDraft["direction"] })}
            >
              <option value="above">Above</option>
              <option value="below">Below</option>
            </Select>
          </Labelled>
        )}
        {KINDS_WITH_THRESHOLD.includes(kind) && (
          <Labelled label={`Threshold (${KINDS[kind].unit})`}>
            <Input
              key={kind}
              required
              type="number"
              min={0}
              step="any"
              defaultValue={draft.threshold}
              onChange={({ target }) => change({ threshold: target.value ? target.valueAsNumber : undefined })}
            />
          </Labelled>
        )}
        <Labelled label="Over the last">
          <Input
            required
            {...PERIOD}
            value={draft.window}
            onChange={({ target }) => change({ window: target.value })}
          />
        </Labelled>
        {onRequests && (
          <Labelled label="Fewest requests" hint="With fewer, it cannot tell">
            <Input
              required
              type="number"
              min={1}
              defaultValue={draft.minRequests}
              onChange={({ target }) => change({ minRequests: target.valueAsNumber || 1 })}
            />
          </Labelled>
        )}
        <Labelled label="Hold" hint="Before it fires or recovers">
          <Input
            {...PERIOD}
            placeholder="None"
            value={draft.hold ?? ""}
            onChange={({ target }) => change({ hold: target.value || undefined })}
          />
        </Labelled>
      </div>
      <fieldset className="flex flex-wrap gap-x-4 gap-y-1">
        <legend className="mb-1 text-xs font-medium text-muted">Notify</legend>
        {names.map((name) => (
          <Checkbox
            key={name}
            label={name}
            checked={draft.webhooks.includes(name)}
            onChange={({ target }) =>
              change({
                webhooks: target.checked ? [...draft.webhooks, name] : draft.webhooks.filter((other) => other !== name),
              })
            }
          />
        ))}
        {!names.length && (
          <p className="text-muted">spoor.yaml names no webhook, so this rule will show only on this page.</p>
        )}
      </fieldset>
      <Preview draft={draft} />
    </FormDialog>
  );
}
