import { Problem } from "@/lib/util/problem";
import { healthOf, healthSchema } from "@/lib/server/health";
import { route } from "@/lib/server/api/route";

const REASONS = { loading: "The files given at start are still loading.", degraded: "The store is unreachable." };

export const GET = route(
  { summary: "Readiness: 200 when health is ok, else 503", need: "anyone", response: healthSchema, cacheMs: 500 },
  async ({ runtime }) => {
    const { status } = await healthOf(runtime);
    if (status !== "ok") throw new Problem(status, REASONS[status], 503);
    return { status };
  },
);
