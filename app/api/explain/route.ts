import { z } from "zod";
import { explainIncident } from "@/lib/explain/explain";
import { explanationSchema } from "@/lib/explain/schema";
import { parseRange } from "@/lib/time/parse-range";
import { timeParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "What sets a period apart from a baseline, and the services in which the trouble begins",
    need: "viewer",
    query: z.object({
      ...SEARCH_PARAMS,
      q: SEARCH_PARAMS.q.describe("KQL; explains only the trouble of requests that have a matching line"),
      service: z.string().max(500).optional().describe("Explains only trouble in this service, or in what it calls"),
      baselineFrom: timeParam("The baseline's start; with no baseline, Spoor looks for a shift between from and to"),
      baselineTo: timeParam("The baseline's end, exclusive; from when left out"),
    }),
    response: explanationSchema,
    cacheMs: 10_000,
  },
  async ({ reader, query: { q, service, from, to, tz, baselineFrom, baselineTo } }) => {
    const context = { now: Date.now(), zone: tz };
    const baseline = baselineFrom || baselineTo ? parseRange(baselineFrom, baselineTo ?? from, context) : undefined;
    const { range, where } = await parseSelection(reader, { q, from, to, tz }, context.now);
    return explainIncident(reader, range, baseline, { where: q?.trim() ? where : undefined, service });
  },
);
