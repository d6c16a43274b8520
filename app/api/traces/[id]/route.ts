import { route } from "@/lib/server/api/route";
import { findTrace, traceSchema } from "@/lib/timelines/trace";

export const GET = route(
  { summary: "The spans and lines of one request", need: "viewer", response: traceSchema, cacheMs: 2000 },
  ({ reader, params }) => findTrace(reader, params.id!),
);
