import { measure } from "@/lib/alerts/measure";
import { RULE_CONDITION } from "@/lib/alerts/rules";
import { route } from "@/lib/server/route";

export const GET = route(
  { summary: "Measure what an alert rule would see now", need: "viewer", query: RULE_CONDITION },
  ({ reader, query, runtime }) => measure(reader, query, runtime, Date.now()),
);
