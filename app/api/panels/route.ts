import { z } from "zod";
import { readPanel } from "@/lib/dashboards/panels/panel-data";
import { checkSpec, COMPUTED_SPEC_SHAPE } from "@/lib/dashboards/schema";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "The figures of a dashboard panel, of the events that match both query and q",
    need: "viewer",
    query: z.object({ ...SEARCH_PARAMS, ...COMPUTED_SPEC_SHAPE }).superRefine(checkSpec),
    cacheMs: 2000,
  },
  ({ reader, query }) => readPanel(reader, query, query),
);
