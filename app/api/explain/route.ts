import { z } from "zod";
import { explainIncident } from "@/lib/explain/explain";
import { parseRange } from "@/lib/time/range";
import { timeParam, SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "What sets a period apart from a baseline, and the services in which the trouble begins",
    need: "viewer",
    query: z.object({
      q: SEARCH_PARAMS.q.describe("KQL; only the trouble of requests with a line that matches is explained"),
      service: z
        .string()
        .max(500)
        .optional()
        .describe("Only trouble in this service, or in what it calls, is explained"),
      from: SEARCH_PARAMS.from,
      to: SEARCH_PARAMS.to,
      tz: SEARCH_PARAMS.tz,
      baselineFrom: timeParam("The baseline's start; with neither end, Spoor finds the shift within from and to"),
      baselineTo: timeParam("The baseline's end, exclusive; from when left out"),
    }),
    cacheMs: 10_000,
  },
  async ({ reader, query: { q, service, from, to, tz, baselineFrom, baselineTo } }) => {
    const clock = { now: Date.now(), zone: tz };
    const baseline = baselineFrom || baselineTo ? parseRange(baselineFrom, baselineTo ?? from, clock) : undefined;
    const { range, where } = await parseSelection(reader, { q, from, to, tz }, clock.now);
    return explainIncident(reader, range, baseline, { where: q?.trim() ? where : undefined, service });
  },
);
