import { route } from "@/lib/server/api/route";
import { clusterReportSchema, describeStore } from "@/lib/sources/cluster";

export const GET = route(
  {
    summary: "The cluster's health, and what was detected in each of its indices",
    need: "viewer",
    cacheMs: 2000,
    response: clusterReportSchema,
  },
  ({ reader }) => describeStore(reader),
);
