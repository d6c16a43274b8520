import { z } from "zod";
import { overviewSchema, readOverview } from "@/lib/red/overview/overview";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "The system's figures beside those of the period before, and each service's health",
    need: "viewer",
    query: z
      .object(SEARCH_PARAMS)
      .omit({ q: true })
      .extend({ service: z.string().optional().describe("Only this service") }),
    response: overviewSchema,
    cacheMs: 2000,
  },
  async ({ reader, query, runtime }) =>
    readOverview(reader, await resolveRange(reader, query), {
      zone: query.tz,
      service: query.service,
      objectives: runtime.config.objectives,
    }),
);
