import { changeDashboard, deleteDashboard, findDashboard } from "@/lib/dashboards/dashboards";
import { dashboardChangeSchema, dashboardResponseSchema } from "@/lib/dashboards/schema";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "Get a dashboard", need: "viewer", response: dashboardResponseSchema },
  async ({ runtime, params }) => ({ dashboard: await findDashboard(runtime.state, params.id!) }),
);

export const PUT = route(
  {
    summary: "Change a dashboard, unless it was saved again since the revision given",
    need: "editor",
    body: dashboardChangeSchema,
    response: dashboardResponseSchema,
  },
  async ({ runtime, body, params, principal }) => ({
    dashboard: await changeDashboard(runtime.state, params.id!, body, principal?.name),
  }),
);

export const DELETE = route({ summary: "Delete a dashboard", need: "editor" }, async ({ runtime, params }) => {
  await deleteDashboard(runtime.state, params.id!);
  return {};
});
