import { z } from "zod";
import { widenToGroup, readGroupDetail, readOccurrences } from "@/lib/errors/detail";
import { CURSOR_PARAM, limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "One error group and its events, newest first; later pages have only the events",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({
      ...SEARCH_PARAMS,
      limit: limitParam(50, 1000),
      cursor: CURSOR_PARAM,
      widen: z.stringbool().default(false).describe("Leave the range if it holds none of the group's events"),
    }),
  },
  async ({ query, params, reader, runtime }) => {
    const hash = params.hash!;
    const asked = await parseSelection(reader, query);
    const selection = query.widen ? await widenToGroup(reader, hash, asked) : asked;
    const [group, occurrences] = await Promise.all([
      query.cursor ? { hash } : readGroupDetail(reader, hash, selection, { state: runtime.state, tz: query.tz }),
      readOccurrences(reader, hash, selection, { limit: query.limit, cursor: query.cursor }),
    ]);
    return { ...group, ...occurrences };
  },
);
