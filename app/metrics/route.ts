import { route } from "@/lib/server/api/route";

export const GET = route({ summary: "Spoor's own figures, for Prometheus", need: "viewer" }, async ({ runtime }) => {
  const { registry } = runtime.metrics;
  return new Response(await registry.metrics(), { headers: { "content-type": registry.contentType } });
});
