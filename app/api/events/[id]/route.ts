import { z } from "zod";
import { detailView, wholeView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import { findEvent } from "@/lib/search/events/context";
import { EVENT_TIME_PARAM } from "@/lib/search/params";
import { route } from "@/lib/server/api/route";

const whole = z.stringbool().default(false).describe("true returns even very long text in full");

export const GET = route(
  {
    summary: "Get one event, with its original line",
    need: "viewer",
    query: z.object({ time: EVENT_TIME_PARAM, whole }),
    response: z.object({ event: eventViewSchema }),
  },
  async ({ reader, params, query }) => {
    const event = await findEvent(reader, params.id!, query.time);
    return { event: query.whole ? wholeView(event) : detailView(event) };
  },
);
