import { z } from "zod";
import { breakdownKindSchema, breakdownSchema, readBreakdown } from "@/lib/red/service/breakdown";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "A service's rate, errors and duration by route, instance or dependency",
    need: "viewer",
    query: z
      .object(SEARCH_PARAMS)
      .omit({ q: true })
      .extend({ by: breakdownKindSchema.default("route").describe("What to group the requests by") }),
    response: breakdownSchema,
    cacheMs: 2000,
  },
  async ({ reader, query, params }) =>
    readBreakdown(
      reader,
      { service: params.name!, by: query.by, range: await resolveRange(reader, query) },
      { zone: query.tz, buckets: 30 },
    ),
);
