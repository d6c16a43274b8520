import { z } from "zod";
import { readCallGraph } from "@/lib/red/calls";
import { layOut } from "@/lib/red/service-map";
import { viewRange } from "@/lib/red/ranges";
import { QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "Which service calls which, from sampled timelines",
    need: "viewer",
    query: z.object(QUESTION).omit({ q: true }),
    cacheMs: 10000,
  },
  async ({ reader, query }) => layOut(await readCallGraph(reader, await viewRange(reader, query))),
);
