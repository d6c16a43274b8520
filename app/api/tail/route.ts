import { z } from "zod";
import { tail } from "@/lib/search/tail";
import { CURSOR, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { select } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Get the events that have arrived since the last poll",
    need: "viewer",
    query: z.object({ q: QUESTION.q, tz: QUESTION.tz, cursor: CURSOR }),
  },
  async ({ reader, query }) => tail(reader, (await select(reader, query)).where, query.cursor),
);
