"use client";
import { Bookmark, Copy, Download, Ellipsis, Pencil, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { apiUrl, sendJson, useApiMutation } from "@/components/ui/api";
import { IconButton } from "@/components/ui/button";
import { FormDialog } from "@/components/ui/form-dialog";
import { Menu, MenuItem } from "@/components/ui/menu";
import { useCanEdit } from "@/components/ui/session";
import { notify } from "@/components/ui/toast";
import { withParams } from "@/components/ui/urls";
import type { Dashboard } from "@/lib/dashboards/schema";
import { NameDialog } from "../name-dialog";
import type { Saving } from "./use-saving";

export function DashboardMenu({ dashboard, filter, saving }: { dashboard: Dashboard; filter: string; saving: Saving }) {
  const [dialog, setDialog] = useState<"rename" | "copy" | "delete">();
  const { from, to, link } = useTimeRange();
  const router = useRouter();
  const params = { id: dashboard.id };
  const close = (): void => setDialog(undefined);
  const copy = useApiMutation(async (name: string) => {
    const created = await sendJson("POST", "/api/dashboards", { body: { ...dashboard, name } });
    router.push(withParams(`/dashboards/${created.dashboard.id}`, link));
  }, "/api/dashboards");
  const remove = useApiMutation(async () => {
    await sendJson("DELETE", "/api/dashboards/{id}", { params });
    router.replace("/dashboards");
  }, "/api/dashboards");
  const saveViewAsDefault = (): void =>
    saving.save({ query: filter, from, to }, () => notify("The dashboard now opens with this filter and time range."));

  return (
    <>
      <Menu trigger={<IconButton variant="plain" icon={Ellipsis} label="Dashboard actions" />}>
        <MenuItem icon={Download} onSelect={() => location.assign(apiUrl("/api/dashboards/{id}/export", params))}>
          Export as JSON
        </MenuItem>
        {useCanEdit() && (
          <>
            <MenuItem icon={Bookmark} onSelect={saveViewAsDefault}>
              Open with this filter and range
            </MenuItem>
            <MenuItem icon={Pencil} onSelect={() => setDialog("rename")}>
              Rename
            </MenuItem>
            <MenuItem icon={Copy} onSelect={() => setDialog("copy")}>
              Make a copy
            </MenuItem>
            <MenuItem danger icon={Trash2} onSelect={() => setDialog("delete")}>
              Delete
            </MenuItem>
          </>
        )}
      </Menu>
      {dialog === "rename" && (
        <NameDialog
          title="Rename the dashboard"
          start={dashboard.name}
          busy={saving.busy}
          onSave={(name) => saving.save({ name }, close)}
          onClose={close}
        />
      )}
      {dialog === "copy" && (
        <NameDialog
          title="Make a copy"
          start={`${dashboard.name} (copy)`}
          busy={copy.isPending}
          onSave={copy.mutate}
          onClose={close}
        />
      )}
      {dialog === "delete" && (
        <FormDialog
          danger
          title="Delete the dashboard?"
          action="Delete"
          busy={remove.isPending}
          onSubmit={remove.mutate}
          onClose={close}
        >
          <p className="wrap-anywhere">“{dashboard.name}” will be deleted for everybody.</p>
        </FormDialog>
      )}
    </>
  );
}
