import { z } from "zod";
import { muteRule } from "@/lib/alerts/rules/rules";
import { ruleResponseSchema } from "@/lib/alerts/rules/schema";
import { period } from "@/lib/config/setting";
import { route } from "@/lib/server/api/route";

export const PUT = route(
  {
    summary: "Mute an alert rule for a period such as 1h",
    need: "editor",
    body: z.object({ for: period() }),
    response: ruleResponseSchema,
  },
  async ({ runtime, body, params }) => ({ rule: await muteRule(runtime.state, params.id!, Date.now() + body.for) }),
);

export const DELETE = route(
  { summary: "End an alert rule's mute", need: "editor", response: ruleResponseSchema },
  async ({ runtime, params }) => ({ rule: await muteRule(runtime.state, params.id!) }),
);
