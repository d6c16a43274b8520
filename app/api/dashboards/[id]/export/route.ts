import { exportDashboard, findDashboard } from "@/lib/dashboards/dashboards";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "Download a dashboard as JSON", need: "viewer", audit: "export-dashboard" },
  async ({ runtime, params }) => {
    const dashboard = await findDashboard(runtime.state, params.id!);
    const words = dashboard.name.toLowerCase().match(/[a-z\d]+/g);
    const name = words?.join("-") ?? "dashboard";
    return new Response(exportDashboard(dashboard), {
      headers: { "content-type": "application/json", "content-disposition": `attachment; filename="${name}.json"` },
    });
  },
);
