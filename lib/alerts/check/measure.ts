import type { Config } from "@/lib/config/config";
import type { ErrorGroup } from "@/lib/errors/group";
import { listErrorGroups } from "@/lib/errors/list";
import type { Warning } from "@/lib/util/problem";
import { allOf, equals } from "@/lib/query/condition";
import { allOfQueries } from "@/lib/query/syntax/print";
import { readRed } from "@/lib/red/red";
import { describeBasis, isCountedByIds, type CountingBasis } from "@/lib/requests/count/basis";
import { ERROR_QUERY } from "@/lib/requests/count/conditions";
import type { StateStore } from "@/lib/state/state";
import type { StoreReader } from "@/lib/store/reader";
import { parseSelection } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import type { Measurement, RuleKind, RuleCondition } from "../model";
import { burnRate, countRequestsInPeriods } from "../objectives";
import { pathAt } from "../links";
import { findConfigured, periodMs } from "../rules/rules";

/** What alerts need beside the logs. */
export interface AlertContext {
  config: Config;
  state: StateStore;
}

type Measure = (
  reader: StoreReader,
  selection: Selection,
  trigger: RuleCondition,
  setup: AlertContext,
) => Promise<Measurement>;

const MAX_GROUPS_IN_SUMMARY = 5;
/** A burn must show in the last twelfth of its window too, so that the alert ends soon after the trouble does. */
const SHORT_WINDOW_DIVISOR = 12;

const formatNumber = (value: number): string =>
  value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0 });
const counted = (count: number, noun: string): string => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
const verdictOf = (breached: boolean): Measurement["verdict"] => (breached ? "breached" : "clear");

async function countEvents(reader: StoreReader, selection: Selection): Promise<number> {
  const [row] = await reader.aggregate(selection);
  return row?.count ?? 0;
}

/** A service that has stopped answering has no error rate, and that is not a recovery. */
function compareWithThreshold(
  trigger: RuleCondition,
  requests: number,
  path: string,
  value: number | undefined,
  summary: string,
): Measurement {
  const { threshold = 0, minRequests, window } = trigger;
  if (value === undefined)
    return { verdict: "unknown", summary: `No requests to judge by in the last ${window}.`, path };
  if (requests >= minRequests) return { verdict: verdictOf(value > threshold), value, summary, path };
  return {
    verdict: "unknown",
    value,
    summary: `${summary} That is too few to judge by: the rule needs ${minRequests}.`,
    path,
  };
}

const withBasis = (summary: string, basis: CountingBasis, topic: "errors" | "durations"): string =>
  `${summary} ${describeBasis(basis, topic)}`.trimEnd();

/** A lower bound can show that requests are too slow, but never that they are fast enough. */
function allowForLowerBounds(measurement: Measurement, { lowerBounds }: CountingBasis): Measurement {
  if (!lowerBounds || measurement.verdict !== "clear") return measurement;
  const summary = `${measurement.summary} They may be slower than their lines show, so the rule cannot tell.`;
  return { ...measurement, verdict: "unknown", endsFiring: true, summary };
}

/** A group stays regressed until somebody resolves it again, but it is news only when it first comes back. */
async function firstRegressedIn(reader: StoreReader, { range, where }: Selection, group: ErrorGroup): Promise<boolean> {
  if (group.state !== "regressed") return false;
  const before = { from: Date.parse(group.triage!.at) + 1, to: range.from };
  if (before.from >= before.to) return true;
  return !(await countEvents(reader, { range: before, where: allOf(where, equals("error.hash", group.hash)) }));
}

function describeGroup({ state, services, type, message, count }: ErrorGroup): string {
  const headline = [type, message.split("\n")[0]!.slice(0, 200)].filter(Boolean).join(": ");
  return `${state === "regressed" ? "Regressed" : "New"} in ${services[0]}, ${counted(count, "time")}: ${headline}`;
}

const MEASURES: Record<RuleKind, Measure> = {
  async count(reader, selection, { query, window, threshold = 0, direction }) {
    const value = await countEvents(reader, selection);
    return {
      verdict: verdictOf(direction === "above" ? value > threshold : value < threshold),
      value,
      summary: `${counted(value, "matching event")} in the last ${window}.`,
      path: pathAt("/search", selection.range, query),
    };
  },

  async silence(reader, selection, { query, window }) {
    const value = await countEvents(reader, selection);
    const { from, to } = selection.range;
    return {
      verdict: verdictOf(!value),
      value,
      summary: `${value ? counted(value, "matching event") : "No matching event"} in the last ${window}.`,
      // Wide enough to show the last lines before the silence.
      path: pathAt("/search", { from: Math.max(0, from - 3 * (to - from)), to }, query),
    };
  },

  async "error-rate"(reader, selection, trigger) {
    const { total } = await readRed(reader, selection, { buckets: 0 });
    const { requests, errors } = total;
    const percent = requests ? (100 * errors) / requests : undefined;
    const summary = `${formatNumber(percent ?? 0)}% of requests failed in the last ${trigger.window}: ${formatNumber(errors)} of ${formatNumber(requests)}.`;
    const failed = `kind:request and status >= 500${isCountedByIds(total) ? ` or ${ERROR_QUERY}` : ""}`;
    const path = pathAt("/search", selection.range, allOfQueries(trigger.query, failed));
    return compareWithThreshold(trigger, requests, path, percent, withBasis(summary, total, "errors"));
  },

  async p95(reader, selection, trigger) {
    const { total } = await readRed(reader, selection, { buckets: 0 });
    const { requests, p95, lowerBounds } = total;
    const { query, window, threshold } = trigger;
    const path = lowerBounds
      ? `${pathAt("/traces", selection.range, query)}&sort=slowest`
      : pathAt("/search", selection.range, allOfQueries(query, `kind:request and durationMs > ${threshold}`));
    if (requests && p95 === undefined) {
      const summary = `The lines give no p95 for the ${counted(requests, "request")} of the last ${window}.`;
      return { verdict: "unknown", endsFiring: lowerBounds && requests >= trigger.minRequests, summary, path };
    }
    const summary = `p95 was ${lowerBounds ? "at least " : ""}${formatNumber(p95 ?? 0)} ms in the last ${window}, over ${counted(requests, "request")}.`;
    return allowForLowerBounds(
      compareWithThreshold(trigger, requests, path, p95, withBasis(summary, total, "durations")),
      total,
    );
  },

  async "burn-rate"(reader, { range }, trigger, { config }) {
    const named = findConfigured("objective", config.objectives, trigger.objective);
    const objective = { ...named, query: allOfQueries(named.query, trigger.query) };
    const windowMs = range.to - range.from;
    const shortMinutes = Math.ceil(windowMs / SHORT_WINDOW_DIVISOR / 60_000);
    const [long, short] = await countRequestsInPeriods(reader, objective, range.to, [windowMs, shortMinutes * 60_000]);
    const [longRate, shortRate] = [burnRate(objective, long!), burnRate(objective, short!)];
    const summary =
      `The error budget of ${objective.name} burned at ${formatNumber(longRate ?? 0)}× in the last ${trigger.window}` +
      (shortRate === undefined ? "" : `, and at ${formatNumber(shortRate)}× in the last ${shortMinutes}m`) +
      `: ${formatNumber(long!.bad)} of ${counted(long!.requests, "request")} missed it.`;
    const value = longRate === undefined ? undefined : Math.min(longRate, shortRate ?? longRate);
    const timed = objective.latencyMs !== undefined;
    const path = pathAt("/search", range, long!.badQuery);
    const judged = compareWithThreshold(
      trigger,
      long!.requests,
      path,
      value,
      withBasis(summary, long!, timed ? "durations" : "errors"),
    );
    return timed ? allowForLowerBounds(judged, long!) : judged;
  },

  async "new-error"(reader, selection, { query, window }, { state }) {
    const options = { state, show: "open", skipCauses: true, limit: Infinity } as const;
    const { groups } = await listErrorGroups(reader, selection, options);
    const cameBack = await Promise.all(groups.map((group) => firstRegressedIn(reader, selection, group)));
    const news = groups.filter((group, index) => group.isNew || cameBack[index]);
    news.sort((a, b) => b.firstSeen.localeCompare(a.firstSeen));
    const lines = news.slice(0, MAX_GROUPS_IN_SUMMARY).map(describeGroup);
    if (news.length > MAX_GROUPS_IN_SUMMARY) lines.push(`And ${news.length - MAX_GROUPS_IN_SUMMARY} more.`);
    return {
      verdict: verdictOf(news.length > 0),
      value: news.length,
      summary: lines.join("\n") || `No new or regressed error in the last ${window}.`,
      subjects: news.map(({ hash }) => hash),
      path:
        news.length === 1
          ? pathAt(`/errors/${news[0]!.hash}`, selection.range)
          : pathAt("/errors", selection.range, query),
    };
  },
};

/** These say that events are missing from an answer, not only that it is an estimate. */
const MISSING_EVENTS_CODES = ["index_failed", "shards_failed", "timed_out", "distinct_too_low"];

/** A scan that was cut short still gives a fair rate, but not a count. */
const meansMissingEvents = ({ code }: Warning, kind: RuleKind): boolean =>
  MISSING_EVENTS_CODES.includes(code) || (code === "scan_capped" && (kind === "count" || kind === "silence"));

/** Missing events can make a rule look healthy, or a service silent. They cannot make a count too high. */
function allowForMissingEvents(
  measurement: Measurement,
  { kind, direction }: RuleCondition,
  gap: Warning,
): Measurement {
  const firesOnAbsence = kind === "silence" || direction === "below";
  if ((measurement.verdict === "breached") !== firesOnAbsence) return measurement;
  return {
    ...measurement,
    verdict: "unknown",
    endsFiring: undefined,
    summary: `The answer is incomplete. ${gap.message}`,
  };
}

/** Measures the window that ends as near to `now` as lines have had time to arrive. */
export async function measure(
  reader: StoreReader,
  trigger: RuleCondition,
  setup: AlertContext,
  now: number,
): Promise<Measurement> {
  const to = now - reader.store.arrivalLagMs;
  const { where } = await parseSelection(reader, { q: trigger.query, tz: setup.config.tz }, now);
  const range = { from: Math.max(0, to - periodMs(trigger.window)), to };
  const measurement = await MEASURES[trigger.kind](reader, { range, where }, trigger, setup);
  const gap = reader.warnings.find((warning) => meansMissingEvents(warning, trigger.kind));
  if (gap) return allowForMissingEvents(measurement, trigger, gap);
  const typo = reader.warnings.find(({ code }) => code === "unknown_field");
  return typo ? { ...measurement, summary: `${measurement.summary} ${typo.message}` } : measurement;
}
