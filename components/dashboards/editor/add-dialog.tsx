"use client";
import { useState } from "react";
import { sendJson } from "@/components/ui/untyped-api";
import { useApiMutation } from "@/components/ui/api";
import { Input, Labelled, Select } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { notify } from "@/components/ui/toast";
import { PanelFields, withTitle } from "./panel-fields";
import { newPanel } from "../panels/panel-types";
import { apiPathOf, createDashboard, DASHBOARDS_API, useDashboards } from "../api";

const NEW = "new";

export default function AddDialog({ query, onClose }: { query: string; onClose(): void }) {
  const [panel, setPanel] = useState(() => newPanel("series", query));
  const [choice, setChoice] = useState<string>();
  const [name, setName] = useState("");
  const listed = useDashboards();
  const dashboards = listed.data?.dashboards ?? [];
  const lastSaved = dashboards.toSorted((a, b) => b.savedAt.localeCompare(a.savedAt))[0];
  const target = choice ? dashboards.find(({ id }) => id === choice) : lastSaved;
  const add = useApiMutation(async () => {
    if (target) await sendJson("POST", `${apiPathOf(target.id)}/panels`, withTitle(panel));
    else await createDashboard({ name, panels: [withTitle(panel)] });
    notify(`Added to “${target?.name ?? name}”.`);
    onClose();
  }, DASHBOARDS_API);

  return (
    <FormDialog
      wide
      title="Add to a dashboard"
      action="Add"
      busy={add.isPending || listed.isPending}
      onSubmit={add.mutate}
      onClose={onClose}
    >
      <div className="grid gap-3 sm:grid-cols-2">
        <Labelled label="Dashboard">
          <Select value={target?.id ?? NEW} onChange={(event) => setChoice(event.target.value)}>
            {dashboards.map((dashboard) => (
              <option key={dashboard.id} value={dashboard.id}>
                {dashboard.name}
              </option>
            ))}
            <option value={NEW}>A new dashboard</option>
          </Select>
        </Labelled>
        {!target && !listed.isPending && (
          <Labelled label="Its name">
            <Input required maxLength={120} value={name} onChange={(event) => setName(event.target.value)} />
          </Labelled>
        )}
      </div>
      <PanelFields panel={panel} onChange={setPanel} />
    </FormDialog>
  );
}
