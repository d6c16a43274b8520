"use client";
import { useState } from "react";
import { QueryField } from "@/components/query/query-field";
import { sendJson, useApi, useApiMutation } from "@/components/ui/api";
import { InputField, SelectField } from "@/components/ui/fields";
import { Checkbox } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Notice } from "@/components/ui/notice";
import { Loaded } from "@/components/ui/states";
import { useDebounced } from "@/components/ui/use-debounced";
import type { AlertsOverview } from "@/lib/alerts/overview";
import { KINDS_ON_REQUESTS, KINDS_WITH_THRESHOLD, RULE_KINDS, type RuleKind } from "@/lib/alerts/model";
import type { Rule, RuleDraft } from "@/lib/alerts/rules/schema";

/** Each kind's label and unit, and the threshold and window that a new rule starts with. */
const KINDS: Record<RuleKind, { label: string; unit?: string; threshold?: number; window: string }> = {
  "error-rate": { label: "Error rate", unit: "% of requests", threshold: 5, window: "5m" },
  p95: { label: "p95 latency", unit: "ms", threshold: 1000, window: "5m" },
  "burn-rate": { label: "Burn rate of an objective", unit: "×", threshold: 14.4, window: "1h" },
  count: { label: "Count of events", unit: "events", threshold: 10, window: "5m" },
  silence: { label: "Silence", window: "10m" },
  "new-error": { label: "New or regressed error", window: "15m" },
};

const PERIOD_INPUT = { pattern: "[1-9][0-9]*[smhd]", title: "A period such as 30s, 5m, 1h or 1d" };

const VERDICTS = {
  breached: { tone: "warn", lead: "It would fire now." },
  clear: { tone: "ok", lead: "It would not fire now." },
  unknown: { tone: "info", lead: "It cannot tell now." },
} as const;

function Preview({ draft }: { draft: RuleDraft }) {
  const { name, hold, webhooks, ...condition } = useDebounced(draft);
  const query = useApi("/api/alerts/preview", condition, { fresh: true });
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
  /** The rule to edit, or the first values of a new one. */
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
    const { name = "", kind = "error-rate", query = "", minRequests = 20, hold } = start;
    const { threshold, window, direction, objective } = { ...defaultsOf(kind), ...start };
    const chosen = (start.webhooks ?? names.slice(0, 1)).filter((webhook) => names.includes(webhook));
    return { name, kind, query, minRequests, hold, threshold, window, direction, objective, webhooks: chosen };
  });
  const change = (changes: Partial<RuleDraft>): void => setDraft({ ...draft, ...changes });
  const save = useApiMutation(() => {
    if (start.id) return sendJson("PUT", "/api/alerts/{id}", { params: { id: start.id }, body: draft });
    return sendJson("POST", "/api/alerts", { body: draft });
  }, "/api/alerts");
  const setWebhook = (name: string, on: boolean): void =>
    change({ webhooks: on ? [...draft.webhooks, name] : draft.webhooks.filter((other) => other !== name) });
  const { kind, objective = "" } = draft;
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
        <InputField
          required
          label="Name"
          className="col-span-2"
          maxLength={100}
          value={draft.name}
          onChange={(name) => change({ name })}
        />
        <SelectField
          label="Watch"
          className="col-span-2"
          value={kind}
          options={RULE_KINDS}
          labelOf={(option) => KINDS[option].label}
          disabledOption={objectives.length ? undefined : "burn-rate"}
          onChange={(option) => change(defaultsOf(option))}
        />
        <QueryField
          value={draft.query}
          placeholder={onRequests ? "All requests; or service:checkout" : "All events; or service:checkout"}
          onChange={(query) => change({ query })}
        />
        {kind === "burn-rate" && (
          <SelectField
            label="Objective"
            className="col-span-full"
            hint="At 14.4×, an hour spends 2% of a 30-day budget."
            value={objective}
            options={[...new Set([...objectives, objective])]}
            onChange={(objective) => change({ objective })}
          />
        )}
        {kind === "count" && (
          <SelectField
            label="Fire when"
            value={draft.direction}
            options={["above", "below"]}
            labelOf={(direction) => (direction === "above" ? "Above" : "Below")}
            onChange={(direction) => change({ direction })}
          />
        )}
        {KINDS_WITH_THRESHOLD.includes(kind) && (
          <InputField
            key={kind}
            required
            label={`Threshold (${KINDS[kind].unit})`}
            type="number"
            min={0}
            step="any"
            defaultValue={draft.threshold}
            onChange={(text) => change({ threshold: text ? Number(text) : undefined })}
          />
        )}
        <InputField
          required
          label="Over the last"
          {...PERIOD_INPUT}
          value={draft.window}
          onChange={(window) => change({ window })}
        />
        {onRequests && (
          <InputField
            required
            label="Minimum requests"
            hint="With fewer, it cannot tell"
            type="number"
            min={1}
            defaultValue={draft.minRequests}
            onChange={(text) => change({ minRequests: Number(text) || 1 })}
          />
        )}
        <InputField
          label="Hold"
          hint="Before it fires or recovers"
          {...PERIOD_INPUT}
          placeholder="None"
          value={draft.hold ?? ""}
          onChange={(text) => change({ hold: text || undefined })}
        />
      </div>
      <fieldset className="flex flex-wrap gap-x-4 gap-y-1">
        <legend className="mb-1 text-xs font-medium text-muted">Notify</legend>
        {names.map((name) => (
          <Checkbox
            key={name}
            label={name}
            checked={draft.webhooks.includes(name)}
            onChange={({ target }) => setWebhook(name, target.checked)}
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
