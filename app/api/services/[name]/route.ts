import { z } from "zod";
import { readServiceDetail } from "@/lib/red/service-detail";
import { viewRange } from "@/lib/red/ranges";
import { QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "A service's status classes, spread of durations, memory and CPU over time",
    need: "viewer",
    query: z.object(QUESTION).omit({ q: true }),
    cacheMs: 2000,
  },
  async ({ reader, query, params }) =>
    readServiceDetail(reader, params.name!, await viewRange(reader, query), { zone: query.tz }),
);
