import { z } from "zod";
import { FILTERS_PARAM } from "@/lib/search/params";
import { hintsFor, hintsSchema } from "@/lib/search/suggest/hints";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "For an empty search, find other times and similar queries that have matches",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...SEARCH_PARAMS, filters: FILTERS_PARAM }),
    response: hintsSchema,
  },
  ({ reader, query }) => hintsFor(reader, query, query.filters),
);
