import { z } from "zod";
import { findMarkers, markerSchema } from "@/lib/red/changes/markers";
import { resolveRange } from "@/lib/red/ranges";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "The restarts and new versions of services that the logs show",
    need: "viewer",
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    response: z.object({ markers: z.array(markerSchema) }),
    cacheMs: 10_000,
  },
  async ({ reader, query }) => ({ markers: await findMarkers(reader, await resolveRange(reader, query)) }),
);
