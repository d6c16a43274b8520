import { z } from "zod";
import {
  groupDetailSchema,
  occurrencePageSchema,
  readGroupDetail,
  readOccurrences,
  widenToGroup,
} from "@/lib/errors/detail";
import { CURSOR_PARAM, limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Get one error group and its events, newest first; later pages have only the events",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({
      ...SEARCH_PARAMS,
      limit: limitParam(50, 1000),
      cursor: CURSOR_PARAM,
      widen: z.stringbool().default(false).describe("Use all time if the range has none of the group's events"),
    }),
    response: z.union([
      groupDetailSchema.extend(occurrencePageSchema.shape),
      occurrencePageSchema.extend({ hash: z.string() }),
    ]),
  },
  async ({ query, params, reader, runtime }) => {
    const hash = params.hash!;
    const requested = await parseSelection(reader, query);
    const selection = query.widen ? await widenToGroup(reader, hash, requested) : requested;
    const [group, occurrences] = await Promise.all([
      query.cursor ? { hash } : readGroupDetail(reader, hash, selection, { state: runtime.state, tz: query.tz }),
      readOccurrences(reader, hash, selection, { limit: query.limit, cursor: query.cursor }),
    ]);
    return { ...group, ...occurrences };
  },
);
