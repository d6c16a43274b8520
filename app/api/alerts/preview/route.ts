import { measure } from "@/lib/alerts/check/measure";
import { ruleConditionSchema } from "@/lib/alerts/rules/schema";
import { measurementSchema } from "@/lib/alerts/rules/statuses";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Measure what an alert rule would see now",
    need: "viewer",
    query: ruleConditionSchema,
    response: measurementSchema,
  },
  ({ reader, query, runtime }) => measure(reader, query, runtime, Date.now()),
);
