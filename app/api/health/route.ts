import { healthOf, healthSchema } from "@/lib/server/health";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "loading until the files given at start are searchable, then ok; degraded while the store is unreachable",
    need: "anyone",
    response: healthSchema,
    cacheMs: 500,
  },
  ({ runtime }) => healthOf(runtime),
);
