import { z } from "zod";
import { explainView } from "@/lib/explain/explain";
import { readRange } from "@/lib/query/time-range";
import { instant, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { select } from "@/lib/store/select";

export const GET = route(
  {
    summary: "What sets a period apart from a baseline, and the services in which the trouble begins",
    need: "viewer",
    query: z.object({
      q: QUESTION.q.describe("KQL; only the trouble of requests with a line that matches is explained"),
      service: z
        .string()
        .max(500)
        .optional()
        .describe("Only trouble in this service, or in what it calls, is explained"),
      from: QUESTION.from,
      to: QUESTION.to,
      tz: QUESTION.tz,
      baselineFrom: instant("The baseline's start; with neither end, Spoor finds the shift within from and to"),
      baselineTo: instant("The baseline's end, exclusive; from when left out"),
    }),
    cacheMs: 10_000,
  },
  async ({ reader, query: { q, service, from, to, tz, baselineFrom, baselineTo } }) => {
    const clock = { now: Date.now(), zone: tz };
    const baseline = baselineFrom || baselineTo ? readRange(baselineFrom, baselineTo ?? from, clock) : undefined;
    const { range, where } = await select(reader, { q, from, to, tz }, clock.now);
    return explainView(reader, range, baseline, { where: q?.trim() ? where : undefined, service });
  },
);
