import { sendJson, useApi } from "@/components/ui/untyped-api";
import type { ApiQuery } from "@/components/ui/api";
import type { Dashboard } from "@/lib/dashboards/model";

export const DASHBOARDS_API = "/api/dashboards";

export const apiPathOf = (id: string): string => `${DASHBOARDS_API}/${encodeURIComponent(id)}`;

export const useDashboards = (): ApiQuery<{ dashboards: Dashboard[] }> => useApi(DASHBOARDS_API);

/** The server checks the draft, which may come from any file. */
export async function createDashboard(draft: unknown): Promise<Dashboard> {
  return (await sendJson<{ dashboard: Dashboard }>("POST", DASHBOARDS_API, draft)).dashboard;
}
