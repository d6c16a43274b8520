import { uniqueBy } from "@/lib/util/collections";
import { formatInteger, listed } from "@/lib/util/text";
import { printEquals } from "@/lib/query/syntax/print";
import { examplesOf } from "../report/examples";
import type { Evidence, Suspect } from "../schema";
import { isClientError, pathToRoot, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { Symptom } from "../symptoms/symptom";
import type { Attribution } from "./attribution";
import type { Silence } from "../symptoms/volume";
import { fractionOf, SIGNIFICANCE } from "../statistics";
import { roughDuration, roughPercent } from "../report/wording";

/** Maps each service to all those that call it, directly or through others. */
export type Callers = Map<string, Set<string>>;

/**
 * A slow callee fills its caller's pools, so the caller's other requests suffer too, and may be the majority. The
 * callee therefore ranks first with only this share of the caller's severity.
 */
const MIN_CALLEE_SHARE = 0.3;
const ALTERNATIVE_WEIGHT = 0.3;
const MAX_SUSPECTS = 5;
const MAX_EVIDENCE = 4;

/** Whether an ancestor of the span where a symptom began shows the symptom too. */
function showsSymptom({ kind }: Symptom, node: SpanNode): boolean {
  if (kind === "failing") return node.span.failed;
  if (kind === "refusing") return isClientError(node);
  return kind === "slow" || node.hasError || node.span.failed;
}

/** The callers that the service's symptoms spread to, innermost first. */
function affectedCallersOf({ service, symptoms }: Attribution, callers: Callers): string[] {
  const reached = new Set<string>();
  for (const symptom of symptoms) {
    for (const [{ inIncident }, origin] of symptom.affected) {
      if (!inIncident) continue;
      const path = pathToRoot(origin);
      const above = path.slice(path.findLastIndex((node) => node.service === service) + 1);
      for (const node of above)
        if (showsSymptom(symptom, node) && callers.get(service)?.has(node.service)) reached.add(node.service);
    }
  }
  const depthOf = (name: string): number => callers.get(name)?.size ?? 0;
  return [...reached].sort((a, b) => depthOf(b) - depthOf(a));
}

function evidenceOf({ kind, what, detail, query, p, during, before }: Symptom): Evidence {
  const about = during.all.weight > during.all.sampled ? "about " : "";
  const summary = `${about}${roughPercent(during.rate)} of requests ${what} (${roughPercent(before.rate)} before)${detail ? `${kind === "departing" ? ":" : ","} ${detail}` : ""}`;
  return { kind, summary, query, p, during: fractionOf(during), before: fractionOf(before) };
}

function toSuspect(attribution: Attribution, allCallers: Callers, alternative: string | undefined): Suspect {
  const { service, symptoms, insteadOf } = attribution;
  const callers = insteadOf ? [] : affectedCallersOf(attribution, allCallers);
  // The most severe symptom of each kind comes before the second of any kind.
  const leading = uniqueBy(symptoms, ({ kind }) => kind);
  const distinct = uniqueBy([...leading, ...symptoms], ({ what }) => what);
  const evidence = distinct.slice(0, MAX_EVIDENCE).map(evidenceOf);
  const facts = evidence.slice(0, Math.min(2, leading.length)).map(({ summary }) => summary);
  const spread = callers.length ? ` The trouble begins there and spreads to ${listed(callers)}.` : "";
  const doubt = alternative ? ` The logs do not rule out ${alternative}.` : "";
  const weak = symptoms.every(({ p }) => p > SIGNIFICANCE) || undefined;
  const reason = insteadOf
    ? `The symptoms appear between ${insteadOf} and ${service}, so either could be the cause.`
    : `In ${service}, ${facts.join("; ")}.${spread}${doubt}${weak ? " The evidence is weak." : ""}`;
  const examples = examplesOf([...symptoms[0]!.affected.keys()]);
  return { service, kind: symptoms[0]!.kind, reason, callers, weak, insteadOf, evidence, examples };
}

/** Whether enough of the symptoms occur under `caller`. A request with no id is assumed to pass through it. */
function isCalledThrough({ service, symptoms }: Attribution, caller: string, callers: Callers): boolean {
  if (!callers.get(service)?.has(caller) || callers.get(caller)?.has(service)) return false;
  const origins = [...symptoms[0]!.affected].filter(([{ inIncident }]) => inIncident);
  const under = origins.filter(
    ([{ entry }, node]) => !entry.traceId || pathToRoot(node).some((one) => one.service === caller),
  );
  return under.length >= MIN_CALLEE_SHARE * origins.length;
}

/** Orders by severity, except that a callee that may block its caller goes first, and alternatives count less. */
function rankAttributions(attributions: Attribution[], callers: Callers): Attribution[] {
  const own = attributions.filter(({ insteadOf }) => !insteadOf);
  if (!own[0]) return [];
  const minSeverity = MIN_CALLEE_SHARE * own[0].severity;
  const canBlockCaller = ({ symptoms }: Attribution): boolean =>
    symptoms.some(({ kind }) => kind === "slow" || kind === "failing");
  const first = own.reduce((chosen, other) => {
    const mayBeCause = canBlockCaller(chosen) && canBlockCaller(other) && other.severity >= minSeverity;
    return mayBeCause && isCalledThrough(other, chosen.service, callers) ? other : chosen;
  });
  const weightOf = ({ severity, insteadOf }: Attribution): number => severity * (insteadOf ? ALTERNATIVE_WEIGHT : 1);
  const rest = attributions.toSorted((a, b) => weightOf(b) - weightOf(a));
  return uniqueBy([first, ...rest], ({ service }) => service);
}

/** Whether callers that log their calls have stopped making them, so that the silence is not the service's fault. */
function isNoLongerCalled(service: string, requests: TracedRequest[]): boolean {
  const called = requests.filter(({ nodes }) => nodes.some((node) => node.service === service && !node.isServer));
  return called.length > 0 && called.filter((request) => request.inIncident).length < 0.05 * called.length;
}

/** What the comparison of the two periods has found. */
interface Observations {
  requests: TracedRequest[];
  attributions: Attribution[];
  silences: Silence[];
  callers: Callers;
}

/** Finds the silence that may be the cause. Services behind a silent one are silent only for lack of calls. */
function findCausalSilence(top: Suspect | undefined, { silences, requests, callers }: Observations) {
  const outermost = silences
    .filter(({ service }) => !silences.some((other) => callers.get(service)?.has(other.service)))
    .sort((a, b) => b.expected - a.expected);
  if (!top) return outermost[0];
  return (
    silences.find(({ service }) => service === top.service) ??
    outermost.find(({ service }) => callers.get(service)?.has(top.service) && !isNoLongerCalled(service, requests))
  );
}

function silentSuspect({ service, written, expected, silentMs }: Silence, top: Suspect | undefined): Suspect {
  const callers = top ? [top.service, ...top.callers].filter((name) => name !== service) : [];
  const summary = `${written ? formatInteger(written) : "no"} lines in ${roughDuration(silentMs)}, where about ${formatInteger(expected)} were expected`;
  const effect = callers.length
    ? `Requests through ${listed(callers)} are affected.`
    : "Its callers show no new trouble, so it may be only its logs that have stopped.";
  const reason = `${service} has gone silent: ${summary}. ${effect}`;
  const evidence: Evidence[] = [{ kind: "silent", summary, query: printEquals("service", service) }];
  return { service, kind: "silent", reason, callers, evidence, examples: top?.examples ?? [] };
}

/** Lists the services in which the trouble may begin, likeliest first. */
export function rankSuspects(observed: Observations): Suspect[] {
  const ranked = rankAttributions(observed.attributions, observed.callers);
  const alternativeOf = ({ service }: Attribution) => ranked.find(({ insteadOf }) => insteadOf === service)?.service;
  const suspects = ranked.map((attribution) => toSuspect(attribution, observed.callers, alternativeOf(attribution)));
  const silence = findCausalSilence(suspects[0], observed);
  if (!silence) return suspects.slice(0, MAX_SUSPECTS);
  const silent = silentSuspect(silence, suspects[0]);
  // The silent service's callers only pass on its absence, so they are not suspects.
  const others = suspects.filter(({ service }) => service !== silent.service && !silent.callers.includes(service));
  return [silent, ...others].slice(0, MAX_SUSPECTS);
}

/** The suspect for a change in traffic with no other symptom. `service` is where requests enter. */
export function trafficSuspect(service: string, ratio: number): Suspect {
  const kind = ratio > 1 ? "surge" : "drop";
  const summary = `${ratio > 1 ? `${ratio.toFixed(1)} times` : `only ${roughPercent(ratio)} of`} the baseline's requests`;
  const reason = `${service} receives ${summary}, with no rise in errors or latency.`;
  const evidence: Evidence[] = [{ kind, summary, query: printEquals("service", service) }];
  return { service, kind, reason, callers: [], evidence, examples: [] };
}
