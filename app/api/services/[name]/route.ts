import { z } from "zod";
import { readServiceDetail, serviceDetailSchema } from "@/lib/red/service/detail";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "A service's status classes, duration histogram, memory and CPU over time",
    need: "viewer",
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    response: serviceDetailSchema,
    cacheMs: 2000,
  },
  async ({ reader, query, params }) =>
    readServiceDetail(reader, params.name!, await resolveRange(reader, query), { zone: query.tz }),
);
