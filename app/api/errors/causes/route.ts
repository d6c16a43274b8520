import { z } from "zod";
import { findCauses } from "@/lib/errors/causes";
import { causeSchema } from "@/lib/errors/group";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Find the deeper error that each group follows from; slower than listing the groups",
    need: "viewer",
    cacheMs: 30_000,
    query: z.object(SEARCH_PARAMS),
    response: z.object({
      causes: z.record(z.string(), causeSchema).describe("Each group's cause, by the group's hash"),
    }),
  },
  async ({ query, reader }) => ({
    causes: Object.fromEntries(await findCauses(reader, await parseSelection(reader, query))),
  }),
);
