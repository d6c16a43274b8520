import { z } from "zod";
import { topValues } from "@/lib/search/fields";
import { fieldList } from "@/lib/search/params";
import { limit, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { select } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Count the commonest values of some fields, over a whole result",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ ...QUESTION, fields: fieldList(20), limit: limit(5, 200) }),
  },
  async ({ reader, query }) => topValues(reader, await select(reader, query), query.fields, query.limit),
);
