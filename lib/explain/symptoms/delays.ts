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

const nameOf = ({ node, what }: Checkpoint): string | number =>
  typeof what === "string" ? `${what} ${node.span.kind} ${node.service} ${node.span.route ?? ""}` : what.id;

const linkOf = ({ from, to, node }: Gap): string =>
  `${from.node.span.service}\n${node.service}\n${to.node.span.service}`;

/** Gaps that are alike, and how long such a gap was in the baseline. */
interface Site {
  gaps: Gap[];
  usualMs: number;
  /** Set when they share only their services, not their lines: the other gaps between those services. */
  others?: Gap[];
}

const usualOf = (gaps: Gap[], rank: number): number =>
  quantile(
    gaps.map(({ ms, request }) => ({ value: ms, weight: request.weight })),
    rank,
  );

function sitesOf(gaps: Gap[]): Site[] {
  const alike = [...groupBy(gaps, ({ from }) => nameOf(from)).values()]
    .flatMap((own) => [...groupBy(own, ({ to }) => nameOf(to)).values()])
    .map((own) => ({ own, before: own.filter(({ request }) => !request.inIncident) }));
  const isKnown = (before: Gap[]): boolean => new Set(before.map(({ request }) => request)).size >= FEWEST_USUAL;
  return [...groupBy(alike, ({ own }) => linkOf(own[0]!)).values()].flatMap((linked) => {
    const known = linked.filter(({ before }) => isKnown(before));
    const sites = known.map(({ own, before }): Site => ({ gaps: own, usualMs: usualOf(before, 0.5) }));
    const rare = linked.filter((group) => !known.includes(group)).flatMap(({ own }) => own);
    const before = rare.length ? linked.flatMap((group) => group.before) : [];
    if (!isKnown(before)) return sites;
    const others = known.flatMap(({ own }) => own);
    return [...sites, { gaps: rare, others, usualMs: usualOf(before, LONGER_RANK) }];
  });
}

const limitOf = ({ usualMs }: Site): number => SLOW_FACTOR * usualMs + SLOW_MARGIN_MS;

/** The visits of other services that a gap leads out of or into. */
const calleesOf = ({ from, to, node }: Gap): SpanNode[] =>
  [from.node, to.node].filter((end) => end.isServer && end.service !== node.service);

/** The hop that a gap's delay most likely belongs to. A callee that logs its duration has shown that it was not inside. */
const likeliestOf = (gap: Gap): SpanNode => calleesOf(gap).find((callee) => !hasLoggedDuration(callee)) ?? gap.node;

function describe(gap: Gap): string {
  const { from, to, node } = gap;
  const [outOf, into] = [from, to].map((mark) => calleesOf(gap).includes(mark.node) && mark.node.service);
  if (outOf || into) return `on the way from ${outOf || node.service} to ${into || node.service}`;
  if (!node.isServer) return `in calls to ${node.span.peer ?? node.service}`;
  if (typeof from.what !== "string") return `after ${quoteTemplate(from.what)}`;
  if (typeof to.what !== "string") return `before ${quoteTemplate(to.what)}`;
  return node.span.route ? `in ${node.span.route}` : "";
}

type Tested = Site & { limitMs: number };

function toSymptom(increase: Increase<Tested>, bothWays: Set<string>): Symptom {
  const { gaps, usualMs, limitMs, others } = increase.site;
  const slow = gaps.filter(({ ms, request }) => request.inIncident && ms > limitMs && increase.affected.has(request));
  const gap = slow[slow.length >> 1]!;
  const lost = groupBy(slow, ({ request }) => request);
  const likeliest = calleesOf(gap).filter((callee) => !hasLoggedDuration(callee) || bothWays.has(callee.service));
  const blame = new Map([gap.node, ...calleesOf(gap)].map(({ service }) => [service, SECONDARY_BLAME]));
  for (const { service } of likeliest.length ? likeliest : [gap.node]) blame.set(service, 1);
  const times = `${milliseconds(usualOf(slow, 0.5))} where ${others ? "up to " : ""}${milliseconds(usualMs)} is usual`;
  const template = [gap.from.what, gap.to.what].find((what) => typeof what !== "string");
  return {
    ...increase,
    kind: "slow",
    blame,
    impact: (request) => sumOf(lost.get(request) ?? [], ({ ms }) => ms - usualMs) / WORST_LOSS_MS,
    what: `were slow ${describe(gap)}`.trim(),
    detail: `taking ${times}`,
    query: template ? templateQuery(template) : printEquals("service", likeliestOf(gap).span.service),
  };
}

/** The callees that are slow both to reach and to hear from, as they are when the network to them is slow. */
function slowBothWays(increases: Increase<Tested>[]): Set<string> {
  const ends = (side: "from" | "to"): string[] =>
    increases.flatMap(({ site: { gaps } }) => {
      const { node } = gaps[0]![side];
      return calleesOf(gaps[0]!).includes(node) ? node.service : [];
    });
  const into = new Set(ends("to"));
  return new Set(ends("from").filter((service) => into.has(service)));
}

/** The gaps that have become slow, and how late they made each hop, with all that it called. */
export function findDelays(
  requests: TracedRequest[],
  isInScope: ScopeFilter,
): { symptoms: Symptom[]; lateMs: Map<SpanNode, number> } {
  const family = new TestFamily<Tested>(isInScope);
  for (const [i, site] of sitesOf(requests.flatMap(gapsOf)).entries()) {
    for (const multiple of MULTIPLES) {
      const [key, tested] = [`${i} ${multiple}`, { ...site, limitMs: multiple * limitOf(site) }];
      for (const { request } of site.others ?? []) family.observe(key, tested, request);
      for (const gap of site.gaps) {
        family.observe(key, tested, gap.request, gap.ms > tested.limitMs ? likeliestOf(gap) : undefined);
      }
    }
  }
  const clearest = [...groupBy(family.increases(), ({ site }) => site.gaps).values()].map(([first]) => first!);
  const lateMs = new Map<SpanNode, number>();
  for (const { site } of clearest) {
    for (const gap of site.gaps.filter(({ ms }) => ms > limitOf(site))) {
      for (const node of pathToRoot(likeliestOf(gap)))
        lateMs.set(node, (lateMs.get(node) ?? 0) + gap.ms - site.usualMs);
    }
  }
  const bothWays = slowBothWays(clearest);
  return { symptoms: clearest.map((increase) => toSymptom(increase, bothWays)), lateMs };
}
