import type { Candidate } from "./candidates";
import type { Finding } from "../schema";
import { affectedAmong, type TracedRequest } from "../sample/traced-request";
import { pValueOfExcess, holm, phiCoefficient, SIGNIFICANCE, Proportion } from "../statistics";

/** The requests that the findings are to explain. */
export interface SuspectSample {
  /** The suspect. */
  service: string;
  /** The requests of both periods that reached the suspect, and those of them that were affected. */
  requests: TracedRequest[];
  affected: Set<TracedRequest>;
  /** The share of the incident period's requests that is above the baseline's request rate. */
  extraShare: number;
  /** Nearly all requests at one site are affected, so other services' values only show which requests go there. */
  wholeSiteAffected: boolean;
}

export interface Scored {
  candidate: Candidate;
  kind: Finding["kind"];
  strength: number;
  p: number;
  /** The affected proportion of the requests that have the value and that lack it, in each period. */
  having: Proportion;
  lacking: Proportion;
  before: Proportion;
  lackingBefore: Proportion;
}

const MIN_STRENGTH = 0.12;
/** A value that appeared with the incident may be a coincidence, so it counts less than a contrast within it. */
const GROWTH_WEIGHT = 0.55;
const OTHER_SERVICE_WEIGHT = 0.6;
/** A value that appears only after errors may be their effect. That is less likely if its field also occurs before. */
const AFTER_ERRORS_WEIGHT = 0.3;
const EARLY_FIELD_WEIGHT = 0.7;

type Measured = Omit<Scored, "kind" | "strength" | "p">;

/** The proportion of requests that have the value, in the incident period and in the baseline. */
export function prevalenceOf({ having, lacking, before, lackingBefore }: Measured): [Proportion, Proportion] {
  return [new Proportion(having.all, lacking.all), new Proportion(before.all, lackingBefore.all)];
}

function scoreContrast(measured: Measured, { service, wholeSiteAffected }: SuspectSample): Scored {
  const { candidate, having, lacking, before } = measured;
  const [now, then] = prevalenceOf(measured);
  // A route that fails as often as it always did sets requests apart, but is not what changed.
  const changed =
    now.rate >= 2 * then.rate || (having.rate >= 1.5 * before.rate && pValueOfExcess(having, before) <= SIGNIFICANCE);
  const isRelevant = !wholeSiteAffected || candidate.service === service;
  const strength = changed && isRelevant ? phiCoefficient(having, lacking) : 0;
  const p = strength >= MIN_STRENGTH ? pValueOfExcess(having, lacking) : 1;
  return { ...measured, kind: "sets-apart", strength, p };
}

function scoreGrowth(measured: Measured, { service, extraShare }: SuspectSample): Scored {
  const { candidate, having, lacking } = measured;
  const [now, then] = prevalenceOf(measured);
  const covered = having.yes.weight / (having.yes.weight + lacking.yes.weight) || 0;
  const serviceWeight = candidate.service === service ? 1 : OTHER_SERVICE_WEIGHT;
  // Every release brings new instances, but the release is the better finding, so an instance counts less.
  const weight = GROWTH_WEIGHT * serviceWeight * (candidate.category === "instance" ? 0.8 : 1);
  // The source of the extra traffic matters, even if other requests suffer as much as its own.
  const ofExtra = extraShare ? (now.rate - then.rate * (1 - extraShare)) / extraShare : 0;
  const sender = ["client", "user", "agent"].includes(candidate.category) ? 1 : 0.9;
  const asTraffic = ofExtra >= 0.5 ? Math.min(ofExtra, 1 / ofExtra) * sender * (1 - then.rate / now.rate) : 0;
  const asArrival = now.rate >= 4 * then.rate ? weight * (covered - then.rate) : 0;
  // A new source file is only log rotation.
  const strength = candidate.field === "source" ? 0 : Math.max(asTraffic, asArrival);
  return { ...measured, kind: "grew", strength, p: strength >= MIN_STRENGTH ? pValueOfExcess(now, then) : 1 };
}

export const occursBeforeErrors = ({ beforeErrors, requests }: Candidate): boolean =>
  beforeErrors >= 0.2 * requests.size;
const fieldKeyOf = ({ service, field }: Candidate): string => `${service}\n${field}`;

/** Ranks the values that significantly set the affected requests apart or appeared with the incident. */
export function rankCandidates(candidates: Candidate[], sample: SuspectSample): Scored[] {
  const { requests, affected } = sample;
  const all = affectedAmong(requests, affected);
  const tests = candidates.flatMap((candidate) => {
    const { during: having, before } = affectedAmong(candidate.requests, affected);
    const [lacking, lackingBefore] = [all.during.minus(having), all.before.minus(before)];
    const measured = { candidate, having, before, lacking, lackingBefore };
    return [scoreContrast(measured, sample), scoreGrowth(measured, sample)];
  });
  const best = new Map<Candidate, Scored>();
  for (const test of holm(tests)) {
    const { candidate } = test;
    const other = best.get(candidate);
    // Two independent reasons make a stronger case than either.
    const strength = 1 - (1 - test.strength) * (1 - (other?.strength ?? 0));
    best.set(candidate, { ...(other && other.strength > test.strength ? other : test), strength });
  }
  const early = candidates.filter((one) => occursBeforeErrors(one) && one.field !== "message");
  const earlyFields = new Set(early.map(fieldKeyOf));
  return [...best.values()]
    .map((scored) => {
      const { candidate, strength } = scored;
      const afterErrors = earlyFields.has(fieldKeyOf(candidate)) ? EARLY_FIELD_WEIGHT : AFTER_ERRORS_WEIGHT;
      const nearness = candidate.service === sample.service ? 1 : 0.97;
      return { ...scored, strength: strength * nearness * (occursBeforeErrors(candidate) ? 1 : afterErrors) };
    })
    .sort((a, b) => b.strength - a.strength);
}
