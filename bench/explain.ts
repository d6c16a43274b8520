import { resolve } from "node:path";
import { ms, p50, timed, type Report } from "./measure";
import { emptyFolder, serve } from "./spoor";

const GOAL_MS = 5000;
const LATER_RUNS = 3;
const TIME_PARAMS = ["from", "to", "baselineFrom", "baselineTo"];

export const EXPLAIN_USAGE = "explain FOLDER ZONE FROM,TO[,BASELINE_FROM,BASELINE_TO]...";

/** The API's parameters for a period. Its end is moved `earlierMs` earlier, so that the response is not a cached one. */
function paramsOf(period: string, earlierMs: number): Record<string, number> {
  const times = period.split(",").map((time) => (/^\d+$/.test(time) ? Number(time) : Date.parse(time)));
  if (![2, 4].includes(times.length) || times.some(Number.isNaN))
    throw new Error(`${period} is not a period. Give ISO times or epoch milliseconds: ${EXPLAIN_USAGE}`);
  return Object.fromEntries(
    times.map((time, i) => [TIME_PARAMS[i], TIME_PARAMS[i] === "to" ? time - earlierMs : time]),
  );
}

/** Times `/api/explain` on any folder of logs: the first request after loading, then later ones on each period in turn. */
export async function benchExplain(report: Report, [folder, zone, ...periods]: string[]): Promise<void> {
  if (!folder || !zone || !periods.length) throw new Error(`Use: ${EXPLAIN_USAGE}`);
  const runs = 1 + Math.max(LATER_RUNS, periods.length - 1);
  const requests = Array.from({ length: runs }, (_, run) => paramsOf(periods[run % periods.length]!, run));
  const logs = resolve(process.env.INIT_CWD ?? "", folder);
  const spoor = await serve([logs, "--tz", zone], emptyFolder("explain"));
  await spoor.untilHealth("ok", Infinity);
  const times: number[] = [];
  for (const params of requests) times.push(await timed(() => spoor.getOk("/api/explain", params)));
  await spoor.stop();

  const [first, later] = [times[0]!, times.slice(1)];
  const slowest = Math.max(...later);
  const comparedWithGoal = (time: number): string =>
    `${time <= GOAL_MS ? "within" : "OVER"} the goal of ${ms(GOAL_MS)}`;
  report("Explain, the first answer", ms(first), comparedWithGoal(first));
  report(`… ${later.length} later ones`, `${ms(p50(later))}, ${ms(slowest)} at most`, comparedWithGoal(slowest));
}
