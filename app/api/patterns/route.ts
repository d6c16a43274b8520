import { z } from "zod";
import { countPatterns, patternCountsSchema } from "@/lib/search/patterns/count";
import { limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Collapse a result to message templates, with counts and trends",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...SEARCH_PARAMS, limit: limitParam(100, 500) }),
    response: patternCountsSchema,
  },
  async ({ reader, query }) => countPatterns(reader, await parseSelection(reader, query), { limit: query.limit }),
);
