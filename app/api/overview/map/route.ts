import { z } from "zod";
import { readCallGraph } from "@/lib/red/map/call-graph";
import { layOutMap, serviceMapSchema } from "@/lib/red/map/layout";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Which service calls which, from sampled traces",
    need: "viewer",
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    response: serviceMapSchema,
    cacheMs: 10_000,
  },
  async ({ reader, query }) => layOutMap(await readCallGraph(reader, await resolveRange(reader, query))),
);
