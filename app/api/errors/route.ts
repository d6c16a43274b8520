import { z } from "zod";
import { MAX_GROUPS } from "@/lib/errors/count-groups";
import { errorListSchema, listErrorGroups } from "@/lib/errors/list";
import { GROUP_FILTERS, GROUP_SORTS } from "@/lib/errors/list-options";
import { limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "List error groups, largest first by default",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({
      ...SEARCH_PARAMS,
      limit: limitParam(100, MAX_GROUPS),
      sort: z.enum(GROUP_SORTS).default("count").describe("The order of the groups"),
      show: z.enum(GROUP_FILTERS).default("all").describe("Which triage states to list; open includes regressed"),
    }),
    response: errorListSchema,
  },
  async ({ query, reader, runtime }) =>
    listErrorGroups(reader, await parseSelection(reader, query), { ...query, state: runtime.state }),
);
