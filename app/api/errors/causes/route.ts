import { z } from "zod";
import { findCauses } from "@/lib/errors/causes";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "By hash, the deeper error that each group follows from; apart from the list, since it takes longer",
    need: "viewer",
    cacheMs: 30_000,
    query: z.object(SEARCH_PARAMS),
  },
  async ({ query, reader }) => ({
    causes: Object.fromEntries(await findCauses(reader, await parseSelection(reader, query))),
  }),
);
