import { z } from "zod";
import { hintsFor } from "@/lib/search/suggest/hints";
import { FILTERS } from "@/lib/search/params";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Find other times and nearby queries at which an empty search has matches",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({
      ...SEARCH_PARAMS,
      filters: FILTERS,
    }),
  },
  ({ reader, query }) => hintsFor(reader, query, query.filters),
);
