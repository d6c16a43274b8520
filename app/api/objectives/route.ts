import { z } from "zod";
import { objectiveReportSchema, reportObjective } from "@/lib/alerts/objectives";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Each objective's attainment, error budget and burn rates",
    need: "viewer",
    query: z.object({ tz: SEARCH_PARAMS.tz }),
    response: z.object({ objectives: z.array(objectiveReportSchema) }),
    cacheMs: 5000,
  },
  async ({ reader, query, runtime }) => {
    const now = Date.now();
    const reports = runtime.config.objectives.map((objective) => reportObjective(reader, objective, now, query.tz));
    return { objectives: await Promise.all(reports) };
  },
);
