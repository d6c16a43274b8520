import { z } from "zod";
import { explainView } from "@/lib/explain/explain";
import { readRange } from "@/lib/query/time-range";
import { instant, QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";

export const GET = route(
  {
    summary: "What sets a period apart from a baseline, and the service in which the trouble begins",
    need: "viewer",
    query: z.object({
      from: QUESTION.from,
      to: QUESTION.to,
      tz: QUESTION.tz,
      baselineFrom: instant("The baseline's start; with neither end, Spoor finds the shift within from and to"),
      baselineTo: instant("The baseline's end, exclusive; from when left out"),
    }),
    shareMs: 10_000,
  },
  ({ reader, query: { from, to, tz, baselineFrom, baselineTo } }) => {
    const clock = { now: Date.now(), zone: tz };
    const baseline = baselineFrom || baselineTo ? readRange(baselineFrom, baselineTo ?? from, clock) : undefined;
    return explainView(reader, readRange(from, to, clock), baseline);
  },
);
