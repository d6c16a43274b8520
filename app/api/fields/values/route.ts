import { z } from "zod";
import { topValues, topValuesSchema } from "@/lib/search/counts/fields";
import { fieldListParam } from "@/lib/search/params";
import { limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Count the commonest values of some fields, over a whole result",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...SEARCH_PARAMS, fields: fieldListParam(20), limit: limitParam(5, 200) }),
    response: topValuesSchema,
  },
  async ({ reader, query }) => topValues(reader, await parseSelection(reader, query), query.fields, query.limit),
);
