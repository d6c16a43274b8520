// Prints how long explain takes on each capture. Times vary with the machine, so only a failed request fails this check.
import { CAPTURES, summaryOf } from "./captures.mjs";
import { runNode, step } from "./job.mjs";

/** The length of the incident period that the TrainTicket scorer uses for each fault. */
const FAULT_PERIOD_MS = 130_000;

/** The periods that the scorers explain, each as `[from, to, baselineFrom, baselineTo]`. One fault of each kind is taken. */
function periodsOf({ start, end, incident, faults }) {
  if (!faults) return [[incident.start_ms, Date.parse(end), Date.parse(start), incident.start_ms].map(Math.round)];
  const ofEachKind = new Map(faults.map((fault) => [fault.kind, fault])).values();
  return [...ofEachKind].map(({ start_ms: from, baseline }) => [from, from + FAULT_PERIOD_MS, ...baseline]);
}

for (const [name, capture] of Object.entries(CAPTURES)) {
  const periods = periodsOf(summaryOf(capture)).map((period) => period.join());
  await step(`explain on ${name}`, () =>
    runNode(["--import", "tsx", "bench/run.ts", "explain", capture.logs, capture.zone, ...periods]),
  );
}
