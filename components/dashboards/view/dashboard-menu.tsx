"use client";
import { Bookmark, Copy, Download, Ellipsis, Pencil, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { sendJson } from "@/components/ui/untyped-api";
import { useApiMutation } from "@/components/ui/api";
import { IconButton } from "@/components/ui/button";
import { FormDialog } from "@/components/ui/form-dialog";
import { Menu, MenuItem } from "@/components/ui/menu";
import { useCanEdit } from "@/components/ui/session";
import { notify } from "@/components/ui/toast";
import { withParams } from "@/components/ui/urls";
import type { Dashboard } from "@/lib/dashboards/model";
import { NameDialog } from "../name-dialog";
import { apiPathOf, createDashboard, DASHBOARDS_API } from "../api";
import type { Saving } from "./use-saving";

export function DashboardMenu({ dashboard, filter, saving }: { dashboard: Dashboard; filter: string; saving: Saving }) {
  const [asking, setAsking] = useState<"rename" | "copy" | "delete">();
  const { from, to, link } = useTimeRange();
  const router = useRouter();
  const close = (): void => setAsking(undefined);
  const copy = useApiMutation(async (name: string) => {
    const { id } = await createDashboard({ ...dashboard, name });
    router.push(withParams(`/dashboards/${id}`, link));
  }, DASHBOARDS_API);
  const remove = useApiMutation(async () => {
    await sendJson("DELETE", apiPathOf(dashboard.id));
    router.replace("/dashboards");
  }, DASHBOARDS_API);
  const keepView = (): void =>
    saving.save({ query: filter, from, to }, () => notify("The dashboard now opens with this filter and time range."));

  return (
    <>
      <Menu trigger={<IconButton variant="plain" icon={Ellipsis} label="Dashboard actions" />}>
        <MenuItem icon={Download} onSelect={() => location.assign(`${apiPathOf(dashboard.id)}/export`)}>
          Export as JSON
        </MenuItem>
        {useCanEdit() && (
          <>
            <MenuItem icon={Bookmark} onSelect={keepView}>
              Open with this filter and range
            </MenuItem>
            <MenuItem icon={Pencil} onSelect={() => setAsking("rename")}>
              Rename
            </MenuItem>
            <MenuItem icon={Copy} onSelect={() => setAsking("copy")}>
              Make a copy
            </MenuItem>
            <MenuItem danger icon={Trash2} onSelect={() => setAsking("delete")}>
              Delete
            </MenuItem>
          </>
        )}
      </Menu>
      {asking === "rename" && (
        <NameDialog
          title="Rename the dashboard"
          start={dashboard.name}
          busy={saving.busy}
          onSave={(name) => saving.save({ name }, close)}
          onClose={close}
        />
      )}
      {asking === "copy" && (
        <NameDialog
          title="Make a copy"
          start={`${dashboard.name} (copy)`}
          busy={copy.isPending}
          onSave={copy.mutate}
          onClose={close}
        />
      )}
      {asking === "delete" && (
        <FormDialog
          danger
          title="Delete the dashboard?"
          action="Delete"
          busy={remove.isPending}
          onSubmit={remove.mutate}
          onClose={close}
        >
          <p className="wrap-anywhere">“{dashboard.name}” will be gone for everybody.</p>
        </FormDialog>
      )}
    </>
  );
}
