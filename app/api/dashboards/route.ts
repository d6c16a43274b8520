import { z } from "zod";
import { createDashboard, listDashboards } from "@/lib/dashboards/dashboards";
import { dashboardDraftSchema, dashboardResponseSchema, dashboardSchema } from "@/lib/dashboards/schema";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "List dashboards", need: "viewer", response: z.object({ dashboards: z.array(dashboardSchema) }) },
  async ({ runtime, reader }) => ({ dashboards: await listDashboards(runtime.state, reader) }),
);

export const POST = route(
  {
    summary: "Add a dashboard, or import an exported one",
    need: "editor",
    body: dashboardDraftSchema,
    response: dashboardResponseSchema,
  },
  async ({ runtime, body, principal }) => ({ dashboard: await createDashboard(runtime.state, body, principal?.name) }),
);
