import { z } from "zod";
import { SORT } from "@/lib/search/params";
import { search } from "@/lib/search/search";
import { CURSOR, limit, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { select } from "@/lib/store/select";

const count = z.stringbool().optional().describe("false leaves out the total, which is quicker");

export const GET = route(
  {
    summary: "Find events, newest first",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...QUESTION, limit: limit(100, 1000), cursor: CURSOR, sort: SORT, count }),
  },
  async ({ reader, query }) => search(reader, await select(reader, query), query),
);
