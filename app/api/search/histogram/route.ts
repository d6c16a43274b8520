import { z } from "zod";
import { histogram, histogramSchema } from "@/lib/search/counts/histogram";
import { limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Count events over time, by level",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...SEARCH_PARAMS, buckets: limitParam(60, 500).describe("At most about this many buckets") }),
    response: histogramSchema,
  },
  async ({ reader, query }) => histogram(reader, await parseSelection(reader, query), query.tz, query.buckets),
);
