import { createDashboard, listDashboards } from "@/lib/dashboards/dashboards";
import { DASHBOARD_DRAFT } from "@/lib/dashboards/schema";
import { route } from "@/lib/server/api/route";

export const GET = route({ summary: "List dashboards", need: "viewer" }, async ({ runtime, reader }) => ({
  dashboards: await listDashboards(runtime.state, reader),
}));

export const POST = route(
  { summary: "Add a dashboard, or import an exported one", need: "editor", body: DASHBOARD_DRAFT },
  async ({ runtime, body, principal }) => ({ dashboard: await createDashboard(runtime.state, body, principal?.name) }),
);
