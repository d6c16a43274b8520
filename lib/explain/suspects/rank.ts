import { groupBy } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import { examplesOf } from "../report/examples";
import type { Evidence, Suspect } from "../schema";
import { isClientError, pathToRoot, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { Symptom } from "../symptoms/symptom";
import type { Attribution } from "./attribution";
import type { Silence } from "../symptoms/volume";
import { fractionOf, SIGNIFICANCE } from "../statistics";
import { count, duration, listed, percent } from "../report/wording";

/** For each service, those that its requests pass through first. */
export type Callers = Map<string, Set<string>>;

/** A slow callee fills its caller's pools, so the caller's other requests suffer too, and may be the majority. */
const DEEPER_SHARE = 0.3;
const MAX_SUSPECTS = 5;
const MAX_EVIDENCE = 4;

/** Whether a hop above the one where this sign's trouble began shows it too. */
function suffers({ kind }: Symptom, node: SpanNode): boolean {
  if (kind === "failing") return node.span.failed;
  if (kind === "refusing") return isClientError(node);
  return kind === "slow" || node.hasErrorLine || node.span.failed;
}

/** The services above this one that its trouble reaches, from the inside out. */
function spreadOf({ service, symptoms }: Attribution, callers: Callers): string[] {
  const reached = new Set<string>();
  for (const symptom of symptoms) {
    for (const [{ inIncident }, origin] of symptom.affected) {
      if (!inIncident) continue;
      const path = pathToRoot(origin);
      const above = path.slice(path.findLastIndex((node) => node.service === service) + 1);
      for (const node of above)
        if (suffers(symptom, node) && callers.get(service)?.has(node.service)) reached.add(node.service);
    }
  }
  const depthOf = (name: string): number => callers.get(name)?.size ?? 0;
  return [...reached].sort((a, b) => depthOf(b) - depthOf(a));
}

function evidenceOf({ kind, what, detail, query, p, during, before }: Symptom): Evidence {
  const about = during.all.weight > during.all.sampled ? "about " : "";
  const summary = `${about}${percent(during.rate)} of requests ${what} (${percent(before.rate)} before)${detail ? `${kind === "departing" ? ":" : ","} ${detail}` : ""}`;
  return { kind, summary, query, p, during: fractionOf(during), before: fractionOf(before) };
}

function troubledSuspect(trouble: Attribution, known: Callers, rival: string | undefined): Suspect {
  const { service, symptoms, insteadOf } = trouble;
  const callers = insteadOf ? [] : spreadOf(trouble, known);
  // The gravest sign of each kind comes before a second of any.
  const leading = [...groupBy(symptoms, ({ kind }) => kind).values()].map(([first]) => first!);
  const distinct = [...groupBy([...leading, ...symptoms], ({ what }) => what).values()].map(([first]) => first!);
  const evidence = distinct.slice(0, MAX_EVIDENCE).map(evidenceOf);
  const facts = evidence.slice(0, Math.min(2, leading.length)).map(({ summary }) => summary);
  const spread = callers.length ? ` The trouble begins there and spreads to ${listed(callers)}.` : "";
  const doubt = rival ? ` The logs do not rule out ${rival}.` : "";
  const weak = symptoms.every(({ p }) => p > SIGNIFICANCE) || undefined;
  const reason = insteadOf
    ? `The symptoms against ${insteadOf} lie between it and ${service}, so they may be of either.`
    : `In ${service}, ${facts.join("; ")}.${spread}${doubt}${weak ? " The evidence is weak." : ""}`;
  const examples = examplesOf([...symptoms[0]!.affected.keys()]);
  return { service, kind: symptoms[0]!.kind, reason, callers, weak, insteadOf, evidence, examples };
}

/** Whether the trouble is in calls that this service makes. Requests with no id show only who stands in front. */
function liesUnder({ service, symptoms }: Attribution, caller: string, callers: Callers): boolean {
  if (!callers.get(service)?.has(caller) || callers.get(caller)?.has(service)) return false;
  const origins = [...symptoms[0]!.affected].filter(([{ inIncident }]) => inIncident);
  const under = origins.filter(
    ([{ entry }, node]) => !entry.traceId || pathToRoot(node).some((one) => one.service === caller),
  );
  return under.length >= DEEPER_SHARE * origins.length;
}

/** Gravest first, but for a deeper service with much of the trouble, and for those that only may be the cause. */
function ranked(attributions: Attribution[], callers: Callers): Attribution[] {
  const own = attributions.filter(({ insteadOf }) => !insteadOf);
  if (!own[0]) return [];
  const least = DEEPER_SHARE * own[0].severity;
  const holdsUp = ({ symptoms }: Attribution): boolean =>
    symptoms.some(({ kind }) => kind === "slow" || kind === "failing");
  const first = own.reduce((chosen, other) => {
    const mayHoldUp = holdsUp(chosen) && holdsUp(other) && other.severity >= least;
    return mayHoldUp && liesUnder(other, chosen.service, callers) ? other : chosen;
  });
  const weightOf = ({ severity, insteadOf }: Attribution): number => (insteadOf ? severity * DEEPER_SHARE : severity);
  const rest = attributions.toSorted((a, b) => weightOf(b) - weightOf(a));
  return [...groupBy([first, ...rest], ({ service }) => service).values()].map(([one]) => one!);
}

/** Callers that log their calls have stopped making them, so the silence is their doing. */
function isLeftAlone(service: string, requests: TracedRequest[]): boolean {
  const called = requests.filter(({ nodes }) => nodes.some((node) => node.service === service && !node.isServer));
  return called.length > 0 && called.filter((request) => request.inIncident).length < 0.05 * called.length;
}

/** What was found in the two periods. */
export interface Found {
  requests: TracedRequest[];
  attributions: Attribution[];
  silences: Silence[];
  callers: Callers;
}

/** The outermost silent service that trouble points to: those behind it are silent only because nothing calls them. */
function tellingSilence(troubled: Suspect | undefined, { silences, requests, callers }: Found): Silence | undefined {
  const outermost = silences
    .filter(({ service }) => !silences.some((other) => callers.get(service)?.has(other.service)))
    .sort((a, b) => b.expected - a.expected);
  if (!troubled) return outermost[0];
  return (
    silences.find(({ service }) => service === troubled.service) ??
    outermost.find(({ service }) => callers.get(service)?.has(troubled.service) && !isLeftAlone(service, requests))
  );
}

function silentSuspect({ service, written, expected, silentMs }: Silence, troubled: Suspect | undefined): Suspect {
  const callers = troubled ? [troubled.service, ...troubled.callers].filter((name) => name !== service) : [];
  const summary = `${written ? count(written) : "no"} lines in ${duration(silentMs)}, where about ${count(expected)} were due`;
  const effect = callers.length
    ? `Requests through ${listed(callers)} suffer for it.`
    : "Its callers show no new trouble, so it may be only its logs that have stopped.";
  return {
    service,
    kind: "silent",
    reason: `${service} has gone silent: ${summary}. ${effect}`,
    callers,
    evidence: [{ kind: "silent", summary, query: printEquals("service", service) }],
    examples: troubled?.examples ?? [],
  };
}

/** The services in which the trouble may begin, likeliest first. */
export function rankSuspects(found: Found): Suspect[] {
  const attributions = ranked(found.attributions, found.callers);
  const rivalOf = ({ service }: Attribution) => attributions.find(({ insteadOf }) => insteadOf === service)?.service;
  const troubled = attributions.map((trouble) => troubledSuspect(trouble, found.callers, rivalOf(trouble)));
  const silence = tellingSilence(troubled[0], found);
  if (!silence) return troubled.slice(0, MAX_SUSPECTS);
  const silent = silentSuspect(silence, troubled[0]);
  // Its callers only pass its absence on.
  const others = troubled.filter(({ service }) => service !== silent.service && !silent.callers.includes(service));
  return [silent, ...others].slice(0, MAX_SUSPECTS);
}

/** For a change in traffic that brought no trouble. `service` is where requests enter. */
export function trafficSuspect(service: string, ratio: number): Suspect {
  const kind = ratio > 1 ? "surge" : "drop";
  const summary = `${ratio > 1 ? `${ratio.toFixed(1)} times` : `only ${percent(ratio)} of`} the baseline's requests`;
  const reason = `${service} receives ${summary}, with no rise in errors or latency.`;
  const evidence: Evidence[] = [{ kind, summary, query: printEquals("service", service) }];
  return { service, kind, reason, callers: [], evidence, examples: [] };
}
