import { z } from "zod";
import { route } from "@/lib/server/api/route";
import { readSurroundings, surroundingsSchema } from "@/lib/timelines/surroundings";
import { findTrace } from "@/lib/timelines/trace";

export const GET = route(
  {
    summary: "The usual times of a request's spans, a typical request of its route, and related requests",
    need: "viewer",
    cacheMs: 2000,
    query: z.object({
      request: z.coerce.number().int().min(0).default(0).describe("Which of the requests that used the id, from 0"),
    }),
    response: surroundingsSchema,
  },
  async ({ reader, params, query }) => readSurroundings(reader, await findTrace(reader, params.id!), query.request),
);
