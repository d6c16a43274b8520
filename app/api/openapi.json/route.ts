import { loadRouteModules } from "@/app/route-modules";
import { openApiOf } from "@/lib/server/api/openapi";
import { route } from "@/lib/server/api/route";
import manifest from "@/package.json";

export const GET = route({ summary: "This API, as an OpenAPI document", need: "viewer" }, async () =>
  Response.json(openApiOf(await loadRouteModules(), manifest.version)),
);
