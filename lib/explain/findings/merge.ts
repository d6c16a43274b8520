import type { Candidate } from "./candidates";
import { isAddress } from "./field-categories";
import type { TracedRequest } from "../sample/traced-request";
import { affectedAmong, type SuspectSample, type Scored } from "./rank";
import { pValueOfExcess, SIGNIFICANCE } from "../statistics";

export interface Merged extends Scored {
  aliases: Candidate[];
  explainedBy?: Candidate;
}

const SAME_REQUESTS = 0.85;
const MAX_COMPARED = 150;

function overlap(a: Candidate, b: Candidate): number {
  let shared = 0;
  for (const request of a.requests) if (b.requests.has(request)) shared++;
  return shared / (a.requests.size + b.requests.size - shared);
}

/** A release and the instance that runs it may pick out the same requests, and still are two things to know. */
function sayTheSame(a: Candidate, b: Candidate): boolean {
  const categories = [a.category, b.category].sort().join();
  const spelledAlike = a.value.includes(b.value) || b.value.includes(a.value);
  const alike = (a.category === b.category && a.category !== "other") || categories === "other,place" || spelledAlike;
  return alike && overlap(a, b) >= SAME_REQUESTS;
}

function obscurityOfShape({ field, value, category }: Candidate): number {
  if (field === "source") return 6;
  if (/^(?:\d+|true|false)$/.test(value)) return 4;
  return field === "method" || (category === "place" && isAddress(value)) ? 2 : 0;
}

/** Lower is better: a name, then an address, then a bare number, then the file that the line came from. */
function obscurity(candidate: Candidate, suspect: string): number {
  const { value, embedded, category, service } = candidate;
  // A whole user agent says all that its parts do; of other values, the shortest is the name.
  const length = (category === "agent" ? -value.length : value.length / 10) / 100;
  return obscurityOfShape(candidate) + (service === suspect ? 0 : 0.5) + (embedded ? 0.3 : 0) + length;
}

/** Whether the weaker value still sets requests apart among those with the stronger one, or among those without. */
function addsTo(weaker: Scored, stronger: Scored, requests: TracedRequest[], affected: Set<TracedRequest>): boolean {
  if (weaker.kind !== "sets-apart" || overlap(weaker.candidate, stronger.candidate) >= SAME_REQUESTS) return true;
  return [true, false].some((side) => {
    const stratum = requests.filter((request) => stronger.candidate.requests.has(request) === side);
    const having = affectedAmong(
      stratum.filter((request) => weaker.candidate.requests.has(request)),
      true,
      affected,
    );
    return pValueOfExcess(having, affectedAmong(stratum, true, affected).minus(having)) <= SIGNIFICANCE / 10;
  });
}

/** Makes one finding of values that say the same thing, and puts those that a stronger one explains last. */
export function mergeCandidates(ranked: Scored[], { service, requests, affected }: SuspectSample): Merged[] {
  const groups: Scored[][] = [];
  for (const scored of ranked.slice(0, MAX_COMPARED)) {
    const group = groups.find((members) => members.some(({ candidate }) => sayTheSame(candidate, scored.candidate)));
    if (group) group.push(scored);
    else groups.push([scored]);
  }
  const merged: Merged[] = [];
  for (const members of groups) {
    const { strength } = members[0]!;
    const cost = ({ candidate, strength: own }: Scored): number =>
      obscurity(candidate, service) + (own < 0.7 * strength ? 10 : 0);
    const [clearest, ...others] = members.toSorted((a, b) => cost(a) - cost(b));
    const stronger = merged.find((other) => !other.explainedBy && !addsTo(clearest!, other, requests, affected));
    const known = merged.flatMap(({ candidate, aliases }) => [candidate, ...aliases]);
    if (stronger && known.some(({ value }) => value === clearest!.candidate.value)) continue;
    const aliases = others.map(({ candidate }) => candidate);
    merged.push({
      ...clearest!,
      strength: stronger ? strength * 0.7 : strength,
      aliases,
      explainedBy: stronger?.candidate,
    });
  }
  return merged.sort((a, b) => b.strength - a.strength);
}
