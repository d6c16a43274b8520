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
import { MINUTE_MS } from "@/lib/time/units";
import type { RuleKind } from "../model";
import { burnRate, countRequestsInPeriods } from "../objectives";
import { pathAt } from "../links";
import { findConfigured } from "../rules/rules";
import { periodMs, type RuleCondition } from "../rules/schema";
import type { Measurement } from "../rules/statuses";

export interface AlertContext {
  config: Config;
  state: StateStore;
}

type Measure = (
  reader: StoreReader,
  selection: Selection,
  rule: RuleCondition,
  context: AlertContext,
) => Promise<Measurement>;

const MAX_GROUPS_IN_SUMMARY = 5;
/** A burn rate must also be high in the last twelfth of its window, so that the alert recovers soon after the errors stop. */
const SHORT_WINDOW_DIVISOR = 12;

const formatNumber = (value: number): string =>
  value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0 });
const counted = (count: number, noun: string): string => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
const verdictOf = (breached: boolean): Measurement["verdict"] => (breached ? "breached" : "clear");

async function countEvents(reader: StoreReader, selection: Selection): Promise<number> {
  const [row] = await reader.aggregate(selection);
  return row?.count ?? 0;
}

/** Decides a rule on requests. Too few requests give `unknown`, so that a service that gets none does not seem to recover. */
function compareWithThreshold(
  { threshold = 0, minRequests, window }: RuleCondition,
  totals: CountingBasis & { requests: number },
  topic: "errors" | "durations",
  { value, summary: measured, path }: { value?: number; summary: string; path: string },
): Measurement {
  if (value === undefined)
    return { verdict: "unknown", summary: `No requests to measure in the last ${window}.`, path };
  const summary = `${measured} ${describeBasis(totals, topic)}`.trimEnd();
  const unknown = (why: string): Measurement => ({ verdict: "unknown", value, summary: `${summary} ${why}`, path });
  if (totals.requests < minRequests) return unknown(`That is too few requests: the rule needs ${minRequests}.`);
  // A lower bound can show that requests are too slow, but never that they are fast enough.
  if (value <= threshold && topic === "durations" && totals.lowerBounds)
    return { ...unknown("They may be slower than their lines show, so the rule cannot tell."), endsFiring: true };
  return { verdict: verdictOf(value > threshold), value, summary, path };
}

/** Whether the group came back within the range. It stays `regressed` until it is resolved again, but should alert only once. */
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
      // The link covers four windows, to show the last lines before the silence.
      path: pathAt("/search", { from: Math.max(0, from - 3 * (to - from)), to }, query),
    };
  },

  async "error-rate"(reader, selection, rule) {
    const { total } = await readRed(reader, selection, { buckets: 0 });
    const { requests, errors } = total;
    const percent = requests ? (100 * errors) / requests : undefined;
    const summary = `${formatNumber(percent ?? 0)}% of requests failed in the last ${rule.window}: ${formatNumber(errors)} of ${formatNumber(requests)}.`;
    const failed = `kind:request and status >= 500${isCountedByIds(total) ? ` or ${ERROR_QUERY}` : ""}`;
    const path = pathAt("/search", selection.range, allOfQueries(rule.query, failed));
    return compareWithThreshold(rule, total, "errors", { value: percent, summary, path });
  },

  async p95(reader, selection, rule) {
    const { total } = await readRed(reader, selection, { buckets: 0 });
    const { requests, p95, lowerBounds } = total;
    const { query, window, threshold } = rule;
    const path = lowerBounds
      ? `${pathAt("/traces", selection.range, query)}&sort=slowest`
      : pathAt("/search", selection.range, allOfQueries(query, `kind:request and durationMs > ${threshold}`));
    if (requests && p95 === undefined) {
      const summary = `The lines give no p95 for the ${counted(requests, "request")} of the last ${window}.`;
      return { verdict: "unknown", endsFiring: lowerBounds && requests >= rule.minRequests, summary, path };
    }
    const summary = `p95 was ${lowerBounds ? "at least " : ""}${formatNumber(p95 ?? 0)} ms in the last ${window}, over ${counted(requests, "request")}.`;
    return compareWithThreshold(rule, total, "durations", { value: p95, summary, path });
  },

  async "burn-rate"(reader, { range }, rule, { config }) {
    const named = findConfigured("objective", config.objectives, rule.objective);
    const objective = { ...named, query: allOfQueries(named.query, rule.query) };
    const windowMs = range.to - range.from;
    const shortMinutes = Math.ceil(windowMs / SHORT_WINDOW_DIVISOR / MINUTE_MS);
    const periodsMs = [windowMs, shortMinutes * MINUTE_MS];
    const [long, short] = await countRequestsInPeriods(reader, objective, range.to, periodsMs);
    const [longRate, shortRate] = [burnRate(objective, long!), burnRate(objective, short!)];
    const summary =
      `The error budget of ${objective.name} burned at ${formatNumber(longRate ?? 0)}× in the last ${rule.window}` +
      (shortRate === undefined ? "" : `, and at ${formatNumber(shortRate)}× in the last ${shortMinutes}m`) +
      `: ${formatNumber(long!.bad)} of ${counted(long!.requests, "request")} missed the objective.`;
    const value = longRate === undefined ? undefined : Math.min(longRate, shortRate ?? longRate);
    const topic = objective.latencyMs === undefined ? "errors" : "durations";
    return compareWithThreshold(rule, long!, topic, { value, summary, path: pathAt("/search", range, long!.badQuery) });
  },

  async "new-error"(reader, selection, { query, window }, { state }) {
    const options = { state, show: "open", skipCauses: true, limit: Infinity } as const;
    const { groups } = await listErrorGroups(reader, selection, options);
    const regressed = await Promise.all(groups.map((group) => firstRegressedIn(reader, selection, group)));
    const alerting = groups.filter((group, index) => group.isNew || regressed[index]);
    alerting.sort((a, b) => b.firstSeen.localeCompare(a.firstSeen));
    const { range } = selection;
    const lines = alerting.slice(0, MAX_GROUPS_IN_SUMMARY).map(describeGroup);
    if (alerting.length > MAX_GROUPS_IN_SUMMARY) lines.push(`And ${alerting.length - MAX_GROUPS_IN_SUMMARY} more.`);
    return {
      verdict: verdictOf(alerting.length > 0),
      value: alerting.length,
      summary: lines.join("\n") || `No new or regressed error in the last ${window}.`,
      subjects: alerting.map(({ hash }) => hash),
      path: alerting.length === 1 ? pathAt(`/errors/${alerting[0]!.hash}`, range) : pathAt("/errors", range, query),
    };
  },
};

/** The warnings that mean events are missing from a result. Others mean only that it is an estimate. */
const MISSING_EVENTS_CODES = ["index_failed", "shards_failed", "timed_out", "distinct_too_low"];

/** A capped scan still gives a representative rate, but its count is too low. */
const meansMissingEvents = ({ code }: Warning, kind: RuleKind): boolean =>
  MISSING_EVENTS_CODES.includes(code) || (code === "scan_capped" && (kind === "count" || kind === "silence"));

/** Measures a rule's window. The window ends before `now`, by the time that lines take to reach the store. */
export async function measure(
  reader: StoreReader,
  rule: RuleCondition,
  context: AlertContext,
  now: number,
): Promise<Measurement> {
  const to = now - reader.store.arrivalLagMs;
  const { where } = await parseSelection(reader, { q: rule.query, tz: context.config.tz }, now);
  const range = { from: Math.max(0, to - periodMs(rule.window)), to };
  const measurement = await MEASURES[rule.kind](reader, { range, where }, rule, context);
  const missing = reader.warnings.find((warning) => meansMissingEvents(warning, rule.kind));
  if (missing) {
    // Missing events can make a rule look healthy or a service silent. Only a verdict that they cannot change is kept.
    const firesOnAbsence = rule.kind === "silence" || rule.direction === "below";
    if ((measurement.verdict === "breached") !== firesOnAbsence) return measurement;
    const summary = `The result is incomplete. ${missing.message}`;
    return { ...measurement, verdict: "unknown", endsFiring: undefined, summary };
  }
  const typo = reader.warnings.find(({ code }) => code === "unknown_field");
  return typo ? { ...measurement, summary: `${measurement.summary} ${typo.message}` } : measurement;
}
