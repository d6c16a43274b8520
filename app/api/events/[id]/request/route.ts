import { z } from "zod";
import { findRequestId } from "@/lib/requests/gather/gather";
import { findEvent } from "@/lib/search/events/context";
import { EVENT_TIME_PARAM } from "@/lib/search/params";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Find the request whose timeline shows an event, even if its line has no id",
    need: "viewer",
    query: z.object({ time: EVENT_TIME_PARAM }),
    response: z.object({ traceId: z.string().optional().describe("Absent if no request has the event") }),
  },
  async ({ reader, params, query }) => ({
    traceId: await findRequestId(reader, await findEvent(reader, params.id!, query.time)),
  }),
);
