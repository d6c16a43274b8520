import { z } from "zod";
import { tail, tailResultSchema } from "@/lib/search/events/tail";
import { CURSOR_PARAM, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Get the events that have arrived since the last poll",
    need: "viewer",
    query: z.object({ q: SEARCH_PARAMS.q, tz: SEARCH_PARAMS.tz, cursor: CURSOR_PARAM }),
    response: tailResultSchema,
  },
  async ({ reader, query }) => tail(reader, (await parseSelection(reader, query)).where, query.cursor),
);
