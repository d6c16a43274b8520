import { z } from "zod";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { findLeaks, leaksSchema } from "@/lib/sources/leaks";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Which service writes which kind of secret into its logs",
    need: "viewer",
    cacheMs: 2000,
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    response: leaksSchema,
  },
  async ({ query, reader, runtime }) => ({
    redacting: runtime.config.redact,
    leaks: await findLeaks(reader, (await parseSelection(reader, query)).range),
  }),
);
