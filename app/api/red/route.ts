import { z } from "zod";
import { readRed, redSchema } from "@/lib/red/red";
import { limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Rate, errors and duration of each service's requests, and of the whole system's",
    need: "viewer",
    query: z.object({
      ...SEARCH_PARAMS,
      buckets: limitParam(60, 500).describe("The approximate maximum number of points in a series"),
    }),
    response: redSchema,
    cacheMs: 2000,
  },
  async ({ reader, query }) =>
    readRed(reader, await parseSelection(reader, query), { zone: query.tz, buckets: query.buckets }),
);
