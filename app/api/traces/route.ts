import { z } from "zod";
import { CURSOR_PARAM, limitParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { listRequests, requestListSchema } from "@/lib/trace-search/list-requests";
import { requestPageSchema } from "@/lib/trace-search/paging";

const milliseconds = (what: string) => z.coerce.number("use a number of milliseconds").min(0).optional().describe(what);

export const GET = route(
  {
    summary: "Requests by service, route, status and duration",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({
      ...SEARCH_PARAMS,
      service: z
        .string()
        .optional()
        .describe("The service that handled the requests; the entry services when left out"),
      route: z.string().optional().describe("A route such as /orders/:id"),
      status: z.enum(["ok", "4xx", "5xx"]).optional().describe("The class of status"),
      minMs: milliseconds("The shortest duration"),
      maxMs: milliseconds("The longest duration"),
      sort: z.enum(["newest", "slowest"]).default("newest").describe("The order of the list"),
      limit: limitParam(100, 1000),
      cursor: CURSOR_PARAM,
    }),
    response: z.union([requestListSchema, requestPageSchema.describe("With a cursor, only the rows are sent")]),
  },
  ({ reader, query }) => listRequests(reader, query),
);
