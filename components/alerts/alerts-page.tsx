"use client";
import { BellRing, Plus } from "lucide-react";
import { parseAsString, useQueryStates } from "nuqs";
import { Time } from "@/components/time/time";
import { useApi } from "@/components/ui/untyped-api";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Page } from "@/components/ui/page";
import { QueryPanel } from "@/components/ui/panel";
import { useCanEdit } from "@/components/ui/session";
import { Empty } from "@/components/ui/states";
import type { AlertsOverview } from "@/lib/alerts/overview";
import type { Rule } from "@/lib/alerts/model";
import { History } from "./history";
import { Objectives } from "./objectives";
import { RuleForm } from "./rule-form";
import { RuleList } from "./rule-list";
import { Webhooks } from "./webhooks";

/** `edit` is a rule's id, or `new`. A new rule begins as a count of `q`, or as the burn rate of `objective`. */
const FORM = { edit: parseAsString, q: parseAsString, objective: parseAsString };

function CheckerWarning({ board: { outage, stalledSince } }: { board: AlertsOverview }) {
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
  const query = useApi<AlertsOverview>("/api/alerts", {}, { refreshMs: 5000 });
  const [{ edit, q, objective }, setForm] = useQueryStates(FORM);
  const canEdit = useCanEdit();
  const board = query.data;
  const firing = board?.rules.filter(({ state }) => state === "firing").length;
  const fresh: Partial<Rule> = objective
    ? { kind: "burn-rate", objective, name: `${objective} is burning` }
    : q
      ? { kind: "count", query: q }
      : {};
  const start = edit === "new" ? fresh : board?.rules.find(({ id }) => id === edit);
  const add = canEdit && (
    <Button variant="primary" icon={Plus} onClick={() => setForm({ edit: "new" })}>
      New rule
    </Button>
  );

  return (
    <Page
      title="Alerts"
      note={firing ? <span className="font-medium text-danger">{firing} firing</span> : undefined}
      actions={add}
    >
      {board && <CheckerWarning board={board} />}
      <QueryPanel title="Rules" query={query} height={160} className="overflow-hidden">
        {(answer) =>
          answer.rules.length ? (
            <RuleList board={answer} onEdit={({ id }) => setForm({ edit: id })} />
          ) : (
            <Empty icon={BellRing} title="No rules yet">
              A rule watches an error rate, a latency, a count, a silence or new errors. It runs in the server, with no
              browser open.
            </Empty>
          )
        }
      </QueryPanel>
      <Objectives onAlert={canEdit ? (name) => setForm({ edit: "new", objective: name }) : undefined} />
      {board && (
        <div className="grid items-start gap-3 lg:grid-cols-3">
          <History notices={board.notices} />
          <Webhooks webhooks={board.webhooks} />
        </div>
      )}
      {board && start && canEdit && (
        <RuleForm start={start} webhooks={board.webhooks} objectives={board.objectives} onClose={() => setForm(null)} />
      )}
    </Page>
  );
}
