"use client";
import { BellRing, Plus } from "lucide-react";
import { parseAsString, useQueryStates } from "nuqs";
import { Time } from "@/components/time/time";
import { useApi } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Page } from "@/components/ui/page";
import { QueryPanel } from "@/components/ui/panel";
import { useCanEdit } from "@/components/ui/session";
import { Empty } from "@/components/ui/states";
import type { AlertsOverview } from "@/lib/alerts/overview";
import type { Rule } from "@/lib/alerts/rules/schema";
import { History } from "./history";
import { Objectives } from "./objectives";
import { RuleForm } from "./rule-form";
import { RuleRow } from "./rule-row";
import { Webhooks } from "./webhooks";

/** `edit` is a rule's id, or `new`. A new rule begins as a count of `q`, or as the burn rate of `objective`. */
const FORM_PARAMS = { edit: parseAsString, q: parseAsString, objective: parseAsString };

function newRuleOf(query: string | null, objective: string | null): Partial<Rule> {
  if (objective) return { kind: "burn-rate", objective, name: `${objective} is burning` };
  return query ? { kind: "count", query } : {};
}

function CheckerWarning({ overview: { outage, stalledSince } }: { overview: AlertsOverview }) {
  if (stalledSince) {
    return (
      <Notice tone="danger">
        The rules were last checked <Time value={stalledSince} style="age" />, so the states below may be out of date.
      </Notice>
    );
  }
  return (
    outage && (
      <Notice tone="danger">
        <strong className="font-medium">The log store cannot be reached.</strong> {outage.message} Each rule keeps the
        state that it had <Time value={outage.since} style="age" />.
      </Notice>
    )
  );
}

export function AlertsPage() {
  const query = useApi("/api/alerts", {}, { refreshMs: 5000 });
  const [{ edit, q, objective }, setForm] = useQueryStates(FORM_PARAMS);
  const canEdit = useCanEdit();
  const overview = query.data;
  const firing = overview?.rules.filter(({ state }) => state === "firing").length;

  const start = edit === "new" ? newRuleOf(q, objective) : overview?.rules.find(({ id }) => id === edit);
  const addButton = canEdit && (
    <Button variant="primary" icon={Plus} onClick={() => setForm({ edit: "new" })}>
      New rule
    </Button>
  );

  return (
    <Page
      title="Alerts"
      note={firing ? <span className="font-medium text-danger">{firing} firing</span> : undefined}
      actions={addButton}
    >
      {overview && <CheckerWarning overview={overview} />}
      <QueryPanel title="Rules" query={query} height={160} className="overflow-hidden">
        {({ rules, now }) =>
          rules.length ? (
            <ul>
              {rules.map((rule) => (
                <RuleRow key={rule.id} rule={rule} now={now} onEdit={() => setForm({ edit: rule.id })} />
              ))}
            </ul>
          ) : (
            <Empty icon={BellRing} title="No rules yet">
              A rule watches an error rate, a latency, a count, a silence or new errors. The server checks it, so no
              browser needs to be open.
            </Empty>
          )
        }
      </QueryPanel>
      <Objectives onAlert={canEdit ? (name) => setForm({ edit: "new", objective: name }) : undefined} />
      {overview && (
        <div className="grid items-start gap-3 lg:grid-cols-3">
          <History notifications={overview.notices} />
          <Webhooks webhooks={overview.webhooks} />
        </div>
      )}
      {overview && start && canEdit && (
        <RuleForm
          start={start}
          webhooks={overview.webhooks}
          objectives={overview.objectives}
          onClose={() => setForm(null)}
        />
      )}
    </Page>
  );
}
