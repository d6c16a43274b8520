import { z } from "zod";
import { FILTERS } from "@/lib/search/params";
import { readingOf } from "@/lib/search/reading";
import { QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "Suggest the query that some plain words most likely mean",
    need: "viewer",
    cacheMs: 5000,
    query: z.object({ ...QUESTION, filters: FILTERS }),
  },
  async ({ reader, query }) => ({ reading: await readingOf(reader, query, query.filters) }),
);
