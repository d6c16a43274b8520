import { z } from "zod";
import { search, searchResultSchema } from "@/lib/search/events/search";
import { SORT_PARAM } from "@/lib/search/params";
import { CURSOR_PARAM, limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

const count = z.stringbool().optional().describe("false leaves out the total, which is quicker");

export const GET = route(
  {
    summary: "Find events, newest first",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...SEARCH_PARAMS, limit: limitParam(100, 1000), cursor: CURSOR_PARAM, sort: SORT_PARAM, count }),
    response: searchResultSchema,
  },
  async ({ reader, query }) => search(reader, await parseSelection(reader, query), query),
);
