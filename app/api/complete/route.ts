import { z } from "zod";
import { completeValues, valueCountSchema } from "@/lib/search/counts/fields";
import { limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Suggest values that contain some text, with their counts",
    need: "viewer",
    cacheMs: 5000,
    query: z.object({
      ...SEARCH_PARAMS,
      field: z.string().max(500).optional().describe("When left out: service, level, route, user, host and error.type"),
      text: z.string().max(500).default("").describe("What has been typed of the value"),
      size: limitParam(10, 50),
    }),
    response: z.object({ values: z.array(valueCountSchema) }),
  },
  async ({ reader, query }) => ({ values: await completeValues(reader, await parseSelection(reader, query), query) }),
);
