import { z } from "zod";
import { locate, locatedSchema } from "@/lib/search/suggest/locate";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Find the request that pasted text names, or else make a query of the text",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({ text: z.string().max(8000).describe("A request id, header, link, log line or query") }),
    response: locatedSchema,
  },
  ({ reader, query, runtime }) => locate(reader, query.text, runtime.config.tz),
);
