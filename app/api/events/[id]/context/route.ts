import { z } from "zod";
import { contextOf, eventContextSchema, findEvent } from "@/lib/search/events/context";
import { EVENT_TIME_PARAM } from "@/lib/search/params";
import { limitParam } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Get the lines around an event, from the same source",
    need: "viewer",
    query: z.object({ time: EVENT_TIME_PARAM, lines: limitParam(20, 500).describe("How many on each side") }),
    response: eventContextSchema,
  },
  async ({ reader, params, query }) => contextOf(reader, await findEvent(reader, params.id!, query.time), query.lines),
);
