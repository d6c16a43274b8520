import { z } from "zod";
import { hintsFor } from "@/lib/search/hints";
import { QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "Find other times and nearby queries at which an empty search has matches",
    need: "viewer",
    shareMs: 2000,
    query: z.object({
      ...QUESTION,
      filters: z.string().optional().describe("KQL that must hold too, and is not varied"),
    }),
  },
  ({ reader, query }) => hintsFor(reader, query, query.filters),
);
