"use client";
import clsx from "clsx";
import { LayoutDashboard, Maximize, Minimize, Plus } from "lucide-react";
import { parseAsString, useQueryStates } from "nuqs";
import { useEffect, useState } from "react";
import { QueryBox } from "@/components/query/query-box";
import { AutoRefresh } from "@/components/time/auto-refresh";
import { ShareButton } from "@/components/time/share";
import { MovedRangeNotice, TimePicker } from "@/components/time/time-picker";
import { useApi } from "@/components/ui/api";
import { Button, IconButton } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Page } from "@/components/ui/page";
import { Panel as Card } from "@/components/ui/panel";
import { useCanEdit } from "@/components/ui/session";
import { Empty, Loaded } from "@/components/ui/states";
import type { Dashboard, Panel } from "@/lib/dashboards/schema";
import { DashboardMenu } from "./dashboard-menu";
import { PanelForm } from "../editor/panel-form";
import { PanelGrid, type Editing } from "./panel-grid";
import { newPanel } from "../panels/panel-types";
import { useFullScreen } from "./use-full-screen";
import { useSaving } from "./use-saving";

type PanelAt = { index: number; panel: Panel };

const VIEW_PARAMS = { q: parseAsString, from: parseAsString, to: parseAsString };

/**
 * Replaces an edited panel. Somebody else may have changed the list meanwhile, so the panel is found by its old content.
 * If it is gone, the new one is appended.
 */
function replacePanel(panels: Panel[], index: number, before: Panel, after: Panel): Panel[] {
  const isBefore = (panel?: Panel): boolean => JSON.stringify(panel) === JSON.stringify(before);
  const at = isBefore(panels[index]) ? index : panels.findIndex(isBefore);
  return at < 0 ? [...panels, after] : panels.with(at, after);
}

function DashboardView({ dashboard, reload }: { dashboard: Dashboard; reload(): void }) {
  const { name, panels } = dashboard;
  const [view, setView] = useQueryStates(VIEW_PARAMS);
  const [full, setFull] = useFullScreen();
  const [edited, setEdited] = useState<PanelAt>();
  const [removed, setRemoved] = useState<PanelAt>();
  const saving = useSaving(dashboard, reload);
  const canEdit = useCanEdit() && !full;
  const filter = view.q ?? dashboard.query;

  // With no range in the URL, the dashboard's saved range is put there before any panel loads.
  const awaitsRange = !view.from && !view.to && Boolean(dashboard.from);
  useEffect(() => {
    if (awaitsRange) void setView({ from: dashboard.from, to: dashboard.to ?? "now" });
  }, [awaitsRange, dashboard.from, dashboard.to, setView]);
  if (awaitsRange) return null;

  const editing: Editing = {
    edit: (index) => setEdited({ index, panel: panels[index]! }),
    remove: (index) =>
      saving.save({ panels: panels.toSpliced(index, 1) }, () => setRemoved({ index, panel: panels[index]! })),
    arrange: (arranged) => saving.save({ panels: arranged }),
  };
  const addPanel = (): void => setEdited({ index: panels.length, panel: newPanel("series") });
  const restore = ({ index, panel }: PanelAt): void =>
    saving.save({ panels: panels.toSpliced(index, 0, panel) }, () => setRemoved(undefined));
  const actions = (
    <>
      <AutoRefresh />
      <TimePicker />
      {!full && <ShareButton />}
      <IconButton
        variant="plain"
        icon={full ? Minimize : Maximize}
        label={full ? "Leave full screen" : "Full screen"}
        className={clsx(!full && "max-sm:hidden")}
        onClick={() => setFull(!full)}
      />
      {!full && <DashboardMenu dashboard={dashboard} filter={filter} saving={saving} />}
    </>
  );

  return (
    <div className={clsx(full && "fixed inset-0 z-40 overflow-y-auto bg-canvas *:max-w-none")}>
      <Page title={name} note={full && filter && <code className="text-xs">{filter}</code>} actions={actions}>
        <MovedRangeNotice />
        {!full && (
          <div className="flex items-start gap-2">
            <QueryBox
              label="Filter"
              placeholder="Filter every panel"
              className="flex-1"
              value={filter}
              onSubmit={(q) => setView({ q: q || (dashboard.query ? "" : null) }, { history: "push" })}
            />
            {canEdit && (
              <Button variant="primary" icon={Plus} onClick={addPanel}>
                Add panel
              </Button>
            )}
          </div>
        )}
        {removed && canEdit && (
          <Notice
            action={
              <Button small onClick={() => restore(removed)}>
                Undo
              </Button>
            }
          >
            Removed “{removed.panel.title}”.
          </Notice>
        )}
        {panels.length ? (
          <PanelGrid panels={panels} filter={filter} editing={canEdit ? editing : undefined} />
        ) : (
          <Card>
            <Empty icon={LayoutDashboard} title="No panels yet">
              Add one here, or from any search.
            </Empty>
          </Card>
        )}
      </Page>
      {edited && (
        <PanelForm
          start={edited.panel}
          filter={filter}
          busy={saving.busy}
          onSave={(panel) =>
            saving.save({ panels: replacePanel(panels, edited.index, edited.panel, panel) }, () => setEdited(undefined))
          }
          onClose={() => setEdited(undefined)}
        />
      )}
    </div>
  );
}

export function DashboardPage({ id }: { id: string }) {
  const query = useApi("/api/dashboards/{id}", { id }, { fresh: true });
  const loaded = (
    <Loaded query={query} height={400}>
      {({ dashboard }) => <DashboardView key={id} dashboard={dashboard} reload={query.refetch} />}
    </Loaded>
  );
  return query.data ? loaded : <Page title="Dashboard">{loaded}</Page>;
}
