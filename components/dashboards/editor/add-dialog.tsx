"use client";
import { useState } from "react";
import { sendJson, useApi, useApiMutation } from "@/components/ui/api";
import { InputField, SelectField } from "@/components/ui/fields";
import { FormDialog } from "@/components/ui/form-dialog";
import { notify } from "@/components/ui/toast";
import { PanelFields, withTitle } from "./panel-fields";
import { newPanel } from "../panels/panel-types";

const NEW = "new";

export default function AddDialog({ query, onClose }: { query: string; onClose(): void }) {
  const [panel, setPanel] = useState(() => newPanel("series", query));
  const [choice, setChoice] = useState("");
  const [name, setName] = useState("");
  const listed = useApi("/api/dashboards", {});
  const dashboards = listed.data?.dashboards ?? [];
  const lastSaved = dashboards.toSorted((a, b) => b.savedAt.localeCompare(a.savedAt))[0];
  const target = choice ? dashboards.find(({ id }) => id === choice) : lastSaved;
  const add = useApiMutation(async () => {
    const titled = withTitle(panel);
    if (target) await sendJson("POST", "/api/dashboards/{id}/panels", { params: { id: target.id }, body: titled });
    else await sendJson("POST", "/api/dashboards", { body: { name, panels: [titled] } });
    notify(`Added to “${target?.name ?? name}”.`);
    onClose();
  }, "/api/dashboards");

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
        <SelectField
          label="Dashboard"
          value={target?.id ?? NEW}
          options={[...dashboards.map(({ id }) => id), NEW]}
          labelOf={(option) => dashboards.find(({ id }) => id === option)?.name ?? "A new dashboard"}
          onChange={(id) => setChoice(id)}
        />
        {!target && !listed.isPending && (
          <InputField required label="Its name" maxLength={120} value={name} onChange={setName} />
        )}
      </div>
      <PanelFields panel={panel} onChange={setPanel} />
    </FormDialog>
  );
}
