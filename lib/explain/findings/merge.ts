import type { Candidate } from "./candidates";
import { isAddress } from "./field-categories";
import { affectedAmong } from "../sample/traced-request";
import type { SuspectSample, Scored } from "./rank";
import { pValueOfExcess, SIGNIFICANCE } from "../statistics";

export interface Merged extends Scored {
  aliases: Candidate[];
  explainedBy?: Candidate;
}

const MIN_OVERLAP = 0.85;
const MAX_COMPARED = 150;

/** The Jaccard index of the two values' sets of requests. */
function overlapOf(a: Candidate, b: Candidate): number {
  let shared = 0;
  for (const request of a.requests) if (b.requests.has(request)) shared++;
  return shared / (a.requests.size + b.requests.size - shared);
}

/** A release and the instance that runs it may pick out the same requests, yet stay two separate findings. */
function areAliases(a: Candidate, b: Candidate): boolean {
  const categories = [a.category, b.category].sort().join();
  const spelledAlike = a.value.includes(b.value) || b.value.includes(a.value);
  const alike =
    (a.category === b.category && a.category !== "other") || categories === "instance,other" || spelledAlike;
  return alike && overlapOf(a, b) >= MIN_OVERLAP;
}

function obscurityOfShape({ field, value, category }: Candidate): number {
  if (field === "source") return 6;
  if (/^(?:\d+|true|false)$/.test(value)) return 4;
  return field === "method" || (category === "instance" && isAddress(value)) ? 2 : 0;
}

/** Lower is clearer: a name, then an address, then a bare number, then the file that the line came from. */
function obscurityOf(candidate: Candidate, suspect: string): number {
  const { value, embedded, category, service } = candidate;
  // A whole user agent includes its parts, so the longest is best. Of other values, the shortest is the name.
  const length = (category === "agent" ? -value.length : value.length / 10) / 100;
  return obscurityOfShape(candidate) + (service === suspect ? 0 : 0.5) + (embedded ? 0.3 : 0) + length;
}

/** Whether the weaker value still sets requests apart among those with the stronger one, or among those without. */
function addsTo(weaker: Scored, stronger: Scored, { requests, affected }: SuspectSample): boolean {
  if (weaker.kind !== "sets-apart" || overlapOf(weaker.candidate, stronger.candidate) >= MIN_OVERLAP) return true;
  return [true, false].some((side) => {
    const stratum = requests.filter((request) => stronger.candidate.requests.has(request) === side);
    const withValue = stratum.filter((request) => weaker.candidate.requests.has(request));
    const [having, all] = [affectedAmong(withValue, affected).during, affectedAmong(stratum, affected).during];
    return pValueOfExcess(having, all.minus(having)) <= SIGNIFICANCE / 10;
  });
}

/** Merges values that are aliases of each other, and weakens those that a stronger value explains. */
export function mergeCandidates(ranked: Scored[], sample: SuspectSample): Merged[] {
  const groups: Scored[][] = [];
  for (const scored of ranked.slice(0, MAX_COMPARED)) {
    const group = groups.find((members) => members.some(({ candidate }) => areAliases(candidate, scored.candidate)));
    if (group) group.push(scored);
    else groups.push([scored]);
  }
  const merged: Merged[] = [];
  for (const members of groups) {
    const { strength } = members[0]!;
    const cost = ({ candidate, strength: own }: Scored): number =>
      obscurityOf(candidate, sample.service) + (own < 0.7 * strength ? 10 : 0);
    const [clearest, ...others] = members.toSorted((a, b) => cost(a) - cost(b));
    const stronger = merged.find((other) => !other.explainedBy && !addsTo(clearest!, other, sample));
    const known = merged.flatMap(({ candidate, aliases }) => [candidate, ...aliases]);
    if (stronger && known.some(({ value }) => value === clearest!.candidate.value)) continue;
    const aliases = others.map(({ candidate }) => candidate);
    const explainedBy = stronger?.candidate;
    merged.push({ ...clearest!, strength: stronger ? strength * 0.7 : strength, aliases, explainedBy });
  }
  return merged.sort((a, b) => b.strength - a.strength);
}
