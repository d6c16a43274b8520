import { route } from "@/lib/server/api/route";
import { defaultRangeSchema, findDefaultRange } from "@/lib/store/default-range";

export const GET = route(
  {
    summary: "Get the range that pages open on: the last hour, or else where the newest logs are",
    need: "viewer",
    cacheMs: 3000,
    response: defaultRangeSchema,
  },
  ({ reader }) => findDefaultRange(reader),
);
