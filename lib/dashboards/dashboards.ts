import { randomBytes } from "node:crypto";
import { Problem } from "@/lib/util/problem";
import { Collection, type StateStore, type WarningSink } from "@/lib/state/state";
import { dashboardSchema, EXPORT_FORMAT, MAX_PANELS } from "./schema";
import type { Dashboard, DashboardChange, DashboardDraft, Panel } from "./schema";

const dashboardsIn = (state: StateStore) => new Collection(state, "dashboard", dashboardSchema);

const contentOf = ({ name, query, from, to, panels }: DashboardDraft) => ({ name, query, from, to, panels });

function notFound(): never {
  throw new Problem("not_found", "This dashboard does not exist. It may have been deleted.", 404);
}

function dashboardOf(id: string, revision: number, draft: DashboardDraft, savedBy?: string): Dashboard {
  return { id, ...contentOf(draft), revision, savedAt: new Date().toISOString(), savedBy };
}

type Change = (current: Dashboard) => DashboardDraft;

/** Saves the next revision, which `change` makes from the current one with no other write between. */
async function saveRevision(state: StateStore, id: string, savedBy: string | undefined, change: Change) {
  const next = (current: Dashboard): Dashboard => dashboardOf(id, current.revision + 1, change(current), savedBy);
  return (await dashboardsIn(state).update(id, next)) ?? notFound();
}

export async function listDashboards(state: StateStore, sink?: WarningSink): Promise<Dashboard[]> {
  return (await dashboardsIn(state).list(sink)).sort((a, b) => a.name.localeCompare(b.name, "en"));
}

export async function findDashboard(state: StateStore, id: string): Promise<Dashboard> {
  return (await dashboardsIn(state).get(id)) ?? notFound();
}

export async function createDashboard(state: StateStore, draft: DashboardDraft, savedBy?: string): Promise<Dashboard> {
  const dashboard = dashboardOf(randomBytes(5).toString("hex"), 1, draft, savedBy);
  await dashboardsIn(state).put(dashboard.id, dashboard);
  return dashboard;
}

export function changeDashboard(state: StateStore, id: string, change: DashboardChange, savedBy?: string) {
  return saveRevision(state, id, savedBy, ({ revision }) => {
    if (revision === change.revision) return change;
    const message = "This dashboard was saved elsewhere after you opened it, so your change was not saved.";
    throw new Problem("conflict", message, 409);
  });
}

export function addPanel(state: StateStore, id: string, panel: Panel, savedBy?: string): Promise<Dashboard> {
  return saveRevision(state, id, savedBy, ({ panels, ...rest }) => {
    if (panels.length < MAX_PANELS) return { ...rest, panels: [...panels, panel] };
    throw new Problem("too_many", `A dashboard holds ${MAX_PANELS} panels at most.`, 409);
  });
}

export async function deleteDashboard(state: StateStore, id: string): Promise<void> {
  if (!(await dashboardsIn(state).delete(id))) notFound();
}

export function exportDashboard(dashboard: Dashboard): string {
  return `${JSON.stringify({ spoorDashboard: EXPORT_FORMAT, ...contentOf(dashboard) }, null, 2)}\n`;
}
