import { z } from "zod";
import { findMarkers } from "@/lib/red/markers";
import { viewRange } from "@/lib/red/ranges";
import { QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "The restarts and changes of version that the logs tell of",
    need: "viewer",
    query: z.object(QUESTION).omit({ q: true }),
    cacheMs: 10000,
  },
  async ({ reader, query }) => ({ markers: await findMarkers(reader, await viewRange(reader, query)) }),
);
