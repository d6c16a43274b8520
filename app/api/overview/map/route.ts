import { z } from "zod";
import { readCallGraph } from "@/lib/red/calls";
import { layOutMap } from "@/lib/red/service-map";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "Which service calls which, from sampled timelines",
    need: "viewer",
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    cacheMs: 10000,
  },
  async ({ reader, query }) => layOutMap(await readCallGraph(reader, await resolveRange(reader, query))),
);
