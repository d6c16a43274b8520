import type { Candidate } from "./candidates";
import type { Finding } from "../schema";
import type { TracedRequest } from "../sample/traced-request";
import { pValueOfExcess, holm, phiCoefficient, SIGNIFICANCE, Proportion } from "../statistics";

/** What the findings are to explain. */
export interface SuspectSample {
  /** The suspect. */
  service: string;
  /** The requests of both periods that reached it, and those of them that were in trouble. */
  requests: TracedRequest[];
  affected: Set<TracedRequest>;
  /** The share of the incident's requests that the baseline's pace does not account for. */
  extraShare: number;
  /** Nearly every request that comes to one place in it suffers. Other services' values then only tell which come there. */
  wholeSiteAffected: boolean;
}

export interface Scored {
  candidate: Candidate;
  kind: Finding["kind"];
  strength: number;
  p: number;
  /** Affected or not, among the requests that have the value and that lack it; during the incident and before. */
  having: Proportion;
  lacking: Proportion;
  before: Proportion;
  lackingBefore: Proportion;
}

const LEAST_STRENGTH = 0.12;
/** A value that came with the incident may be a coincidence; one that parts good from bad within it hardly is. */
const GROWTH_WEIGHT = 0.55;
const ELSEWHERE_WEIGHT = 0.6;
/** A value that only troubled requests write may be an effect; less likely so in a field that calm lines have too. */
const AFTERMATH_WEIGHT = 0.3;
const AFTERMATH_IN_CALM_FIELD_WEIGHT = 0.7;

export function affectedAmong(
  requests: Iterable<TracedRequest>,
  inIncident: boolean,
  affected: Set<TracedRequest>,
): Proportion {
  const split = new Proportion();
  for (const request of requests)
    if (request.inIncident === inIncident) split.add(affected.has(request), request.weight);
  return split;
}

type Measured = Omit<Scored, "kind" | "strength" | "p">;

/** Having the value or not, in the incident and in the baseline. */
export function prevalenceOf({ having, lacking, before, lackingBefore }: Measured): [Proportion, Proportion] {
  return [new Proportion(having.all, lacking.all), new Proportion(before.all, lackingBefore.all)];
}

function asContrast(measured: Measured, { service, wholeSiteAffected }: SuspectSample): Scored {
  const { candidate, having, lacking, before } = measured;
  const [now, then] = prevalenceOf(measured);
  // A route that fails as often as it always did sets requests apart, but is not what changed.
  const changed =
    now.rate >= 2 * then.rate || (having.rate >= 1.5 * before.rate && pValueOfExcess(having, before) <= SIGNIFICANCE);
  const strength =
    changed && (!wholeSiteAffected || candidate.service === service) ? phiCoefficient(having, lacking) : 0;
  return {
    ...measured,
    kind: "sets-apart",
    strength,
    p: strength >= LEAST_STRENGTH ? pValueOfExcess(having, lacking) : 1,
  };
}

function asGrowth(measured: Measured, { service, extraShare }: SuspectSample): Scored {
  const { candidate, having, lacking } = measured;
  const [now, then] = prevalenceOf(measured);
  const covered = having.yes.weight / (having.yes.weight + lacking.yes.weight) || 0;
  // Every release brings new processes, and it is the release that matters.
  const weight =
    GROWTH_WEIGHT * (candidate.service === service ? 1 : ELSEWHERE_WEIGHT) * (candidate.category === "place" ? 0.8 : 1);
  // Whoever brings the extra traffic matters, though others' requests may suffer as much as theirs.
  const brought = extraShare ? (now.rate - then.rate * (1 - extraShare)) / extraShare : 0;
  const sender = ["client", "user", "agent"].includes(candidate.category) ? 1 : 0.9;
  const asTraffic = brought >= 0.5 ? Math.min(brought, 1 / brought) * sender * (1 - then.rate / now.rate) : 0;
  const asArrival = now.rate >= 4 * then.rate ? weight * (covered - then.rate) : 0;
  // A new file is only a rotation.
  const strength = candidate.field === "source" ? 0 : Math.max(asTraffic, asArrival);
  return { ...measured, kind: "grew", strength, p: strength >= LEAST_STRENGTH ? pValueOfExcess(now, then) : 1 };
}

export const occursBeforeErrors = ({ beforeErrors, requests }: Candidate): boolean =>
  beforeErrors >= 0.2 * requests.size;
const placeOf = ({ service, field }: Candidate): string => `${service}\n${field}`;

/** The values that significantly set the affected requests apart, or came with the incident. Strongest first. */
export function rankCandidates(candidates: Candidate[], sample: SuspectSample): Scored[] {
  const { requests, affected } = sample;
  const [allDuring, allBefore] = [affectedAmong(requests, true, affected), affectedAmong(requests, false, affected)];
  const tests = candidates.flatMap((candidate) => {
    const [having, before] = [
      affectedAmong(candidate.requests, true, affected),
      affectedAmong(candidate.requests, false, affected),
    ];
    const measured = {
      candidate,
      having,
      before,
      lacking: allDuring.minus(having),
      lackingBefore: allBefore.minus(before),
    };
    return [asContrast(measured, sample), asGrowth(measured, sample)];
  });
  const best = new Map<Candidate, Scored>();
  for (const test of holm(tests)) {
    const { candidate } = test;
    const other = best.get(candidate);
    // Two independent reasons make a stronger case than either.
    const strength = 1 - (1 - test.strength) * (1 - (other?.strength ?? 0));
    best.set(candidate, { ...(other && other.strength > test.strength ? other : test), strength });
  }
  const calmFields = new Set(
    candidates.filter((one) => occursBeforeErrors(one) && one.field !== "message").map(placeOf),
  );
  return [...best.values()]
    .map((scored) => {
      const { candidate, strength } = scored;
      const aftermath = calmFields.has(placeOf(candidate)) ? AFTERMATH_IN_CALM_FIELD_WEIGHT : AFTERMATH_WEIGHT;
      const nearness = candidate.service === sample.service ? 1 : 0.97;
      return { ...scored, strength: strength * nearness * (occursBeforeErrors(candidate) ? 1 : aftermath) };
    })
    .sort((a, b) => b.strength - a.strength);
}
