import { z } from "zod";
import { countPatterns } from "@/lib/search/pattern-counts";
import { limit, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { select } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Collapse a result to message templates, with counts and trends",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...QUESTION, limit: limit(100, 500) }),
  },
  async ({ reader, query }) => countPatterns(reader, await select(reader, query), { limit: query.limit }),
);
