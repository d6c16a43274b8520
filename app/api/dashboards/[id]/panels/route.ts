import { addPanel } from "@/lib/dashboards/dashboards";
import { dashboardResponseSchema, panelSchema } from "@/lib/dashboards/schema";
import { route } from "@/lib/server/api/route";

export const POST = route(
  { summary: "Add a panel to a dashboard", need: "editor", body: panelSchema, response: dashboardResponseSchema },
  async ({ runtime, body, params, principal }) => ({
    dashboard: await addPanel(runtime.state, params.id!, body, principal?.name),
  }),
);
