import { COMPUTED_TYPES } from "@/lib/dashboards/model";
import { panelDataSchema, readPanel } from "@/lib/dashboards/panels/panel-data";
import { checkSpec, oneOf, panelSpecSchema } from "@/lib/dashboards/schema";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "The data of a dashboard panel, from the events that match both query and q",
    need: "viewer",
    query: panelSpecSchema.extend({ ...SEARCH_PARAMS, type: oneOf(COMPUTED_TYPES) }).superRefine(checkSpec),
    response: panelDataSchema,
    cacheMs: 2000,
  },
  ({ reader, query }) => readPanel(reader, query, query),
);
