import { z } from "zod";
import { FILTERS_PARAM } from "@/lib/search/params";
import { interpretationSchema, interpretSentence } from "@/lib/search/suggest/interpret";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Suggest the query that some plain words most likely mean",
    need: "viewer",
    cacheMs: 5000,
    query: z.object({ ...SEARCH_PARAMS, filters: FILTERS_PARAM }),
    response: z.object({ reading: interpretationSchema.optional() }),
  },
  async ({ reader, query }) => ({ reading: await interpretSentence(reader, query, query.filters) }),
);
