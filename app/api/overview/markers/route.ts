import { z } from "zod";
import { findMarkers } from "@/lib/red/changes/markers";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "The restarts and changes of version that the logs tell of",
    need: "viewer",
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    cacheMs: 10000,
  },
  async ({ reader, query }) => ({ markers: await findMarkers(reader, await resolveRange(reader, query)) }),
);
