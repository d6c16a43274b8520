import { z } from "zod";
import { readGroupDetail, readOccurrences } from "@/lib/errors/detail";
import { CURSOR, limit, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { select } from "@/lib/store/select";

export const GET = route(
  {
    summary: "One error group and its events, newest first; later pages have only the events",
    need: "viewer",
    query: z.object({ ...QUESTION, limit: limit(50, 1000), cursor: CURSOR }),
  },
  async ({ query, params, reader, runtime }) => {
    const hash = params.hash!;
    const selection = await select(reader, query);
    const [group, occurrences] = await Promise.all([
      query.cursor ? { hash } : readGroupDetail(reader, hash, selection, { state: runtime.state, tz: query.tz }),
      readOccurrences(reader, hash, selection, { limit: query.limit, cursor: query.cursor }),
    ]);
    return { ...group, ...occurrences };
  },
);
