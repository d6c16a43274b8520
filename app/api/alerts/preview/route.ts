import { measure } from "@/lib/alerts/check/measure";
import { RULE_CONDITION } from "@/lib/alerts/rules/rules";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "Measure what an alert rule would see now", need: "viewer", query: RULE_CONDITION },
  ({ reader, query, runtime }) => measure(reader, query, runtime, Date.now()),
);
