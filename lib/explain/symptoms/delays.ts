import { groupBy, sumOf } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import { pathToRoot, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { quantile } from "../statistics";
import { milliseconds, templateQuery, quoteTemplate } from "../report/wording";
import { gapsOf, hasLoggedDuration, type Gap, type Checkpoint } from "./gaps";
import { TestFamily, SECONDARY_BLAME, type Increase, type Symptom } from "./symptom";

/** A gap is slow from twice its usual length and a margin. It is tried against multiples of that too, as some always vary. */
const SLOW_FACTOR = 2;
const SLOW_MARGIN_MS = 20;
const MULTIPLES = [1, 4];
/** A gap that fewer of the baseline's requests have is held to the longer gaps between the same services. */
const FEWEST_USUAL = 5;
const LONGER_RANK = 0.95;
/** A request that loses this much is hit as badly as it can be by a delay. */
const WORST_LOSS_MS = 1000;

const nameOf = ({ hop, what }: Checkpoint): string | number =>
  typeof what === "string" ? `${what} ${hop.span.kind} ${hop.service} ${hop.span.route ?? ""}` : what.id;

const linkOf = ({ from, to, hop }: Gap): string => `${from.hop.span.service}\n${hop.service}\n${to.hop.span.service}`;

/** Gaps that are alike, and how long such a gap was in the baseline. */
interface Place {
  gaps: Gap[];
  usualMs: number;
  /** Set when they share only their services, not their lines: the other gaps between those services. */
  others?: Gap[];
}

const usualOf = (gaps: Gap[], rank: number): number =>
  quantile(
    gaps.map(({ ms, journey }) => ({ value: ms, weight: journey.weight })),
    rank,
  );

function placesOf(gaps: Gap[]): Place[] {
  const alike = [...groupBy(gaps, ({ from }) => nameOf(from)).values()]
    .flatMap((own) => [...groupBy(own, ({ to }) => nameOf(to)).values()])
    .map((own) => ({ own, before: own.filter(({ journey }) => !journey.during) }));
  const isKnown = (before: Gap[]): boolean => new Set(before.map(({ journey }) => journey)).size >= FEWEST_USUAL;
  return [...groupBy(alike, ({ own }) => linkOf(own[0]!)).values()].flatMap((linked) => {
    const known = linked.filter(({ before }) => isKnown(before));
    const places = known.map(({ own, before }): Place => ({ gaps: own, usualMs: usualOf(before, 0.5) }));
    const rare = linked.filter((group) => !known.includes(group)).flatMap(({ own }) => own);
    const before = rare.length ? linked.flatMap((group) => group.before) : [];
    if (!isKnown(before)) return places;
    const others = known.flatMap(({ own }) => own);
    return [...places, { gaps: rare, others, usualMs: usualOf(before, LONGER_RANK) }];
  });
}

const limitOf = ({ usualMs }: Place): number => SLOW_FACTOR * usualMs + SLOW_MARGIN_MS;

/** The visits of other services that a gap leads out of or into. */
const calleesOf = ({ from, to, hop }: Gap): SpanNode[] =>
  [from.hop, to.hop].filter((end) => end.served && end.service !== hop.service);

/** The hop that a gap's delay most likely belongs to. A callee that logs its duration has shown that it was not inside. */
const likeliestOf = (gap: Gap): SpanNode => calleesOf(gap).find((callee) => !hasLoggedDuration(callee)) ?? gap.hop;

function describe(gap: Gap): string {
  const { from, to, hop } = gap;
  const [outOf, into] = [from, to].map((mark) => calleesOf(gap).includes(mark.hop) && mark.hop.service);
  if (outOf || into) return `on the way from ${outOf || hop.service} to ${into || hop.service}`;
  if (!hop.served) return `in calls to ${hop.span.peer ?? hop.service}`;
  if (typeof from.what !== "string") return `after ${quoteTemplate(from.what)}`;
  if (typeof to.what !== "string") return `before ${quoteTemplate(to.what)}`;
  return hop.span.route ? `in ${hop.span.route}` : "";
}

type Tested = Place & { limitMs: number };

function signOf(rise: Increase<Tested>, bothWays: Set<string>): Symptom {
  const { gaps, usualMs, limitMs, others } = rise.place;
  const slow = gaps.filter(({ ms, journey }) => journey.during && ms > limitMs && rise.affected.has(journey));
  const gap = slow[slow.length >> 1]!;
  const lost = groupBy(slow, ({ journey }) => journey);
  const likeliest = calleesOf(gap).filter((callee) => !hasLoggedDuration(callee) || bothWays.has(callee.service));
  const blame = new Map([gap.hop, ...calleesOf(gap)].map(({ service }) => [service, SECONDARY_BLAME]));
  for (const { service } of likeliest.length ? likeliest : [gap.hop]) blame.set(service, 1);
  const times = `${milliseconds(usualOf(slow, 0.5))} where ${others ? "up to " : ""}${milliseconds(usualMs)} is usual`;
  const template = [gap.from.what, gap.to.what].find((what) => typeof what !== "string");
  return {
    ...rise,
    kind: "slow",
    blame,
    harm: (journey) => sumOf(lost.get(journey) ?? [], ({ ms }) => ms - usualMs) / WORST_LOSS_MS,
    what: `were slow ${describe(gap)}`.trim(),
    detail: `taking ${times}`,
    query: template ? templateQuery(template) : printEquals("service", likeliestOf(gap).span.service),
  };
}

/** The callees that are slow both to reach and to hear from, as they are when the network to them is slow. */
function slowBothWays(rises: Increase<Tested>[]): Set<string> {
  const ends = (side: "from" | "to"): string[] =>
    rises.flatMap(({ place: { gaps } }) => {
      const { hop } = gaps[0]![side];
      return calleesOf(gaps[0]!).includes(hop) ? hop.service : [];
    });
  const into = new Set(ends("to"));
  return new Set(ends("from").filter((service) => into.has(service)));
}

/** The gaps that have become slow, and how late they made each hop, with all that it called. */
export function findDelays(
  journeys: TracedRequest[],
  concerns: ScopeFilter,
): { signs: Symptom[]; lateMs: Map<SpanNode, number> } {
  const family = new TestFamily<Tested>(concerns);
  for (const [i, place] of placesOf(journeys.flatMap(gapsOf)).entries()) {
    for (const multiple of MULTIPLES) {
      const [key, tested] = [`${i} ${multiple}`, { ...place, limitMs: multiple * limitOf(place) }];
      for (const { journey } of place.others ?? []) family.observe(key, tested, journey);
      for (const gap of place.gaps) {
        family.observe(key, tested, gap.journey, gap.ms > tested.limitMs ? likeliestOf(gap) : undefined);
      }
    }
  }
  const clearest = [...groupBy(family.rises(), ({ place }) => place.gaps).values()].map(([first]) => first!);
  const lateMs = new Map<SpanNode, number>();
  for (const { place } of clearest) {
    for (const gap of place.gaps.filter(({ ms }) => ms > limitOf(place))) {
      for (const hop of pathToRoot(likeliestOf(gap))) lateMs.set(hop, (lateMs.get(hop) ?? 0) + gap.ms - place.usualMs);
    }
  }
  const bothWays = slowBothWays(clearest);
  return { signs: clearest.map((rise) => signOf(rise, bothWays)), lateMs };
}
